//! The statements of one TPTP file.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::error::{Parsed, Refusal};
use super::lexer::{Kind, Lexer, Token};
use super::problem::{Clause, Functor, Literal, Node, Postfix, spelling};
use crate::budget::Budget;
use crate::hash::HashMap;

const CLAUSE_ROLES: [&str; 10] = [
    "axiom",
    "hypothesis",
    "definition",
    "assumption",
    "lemma",
    "theorem",
    "corollary",
    "plain",
    "conjecture",
    "negated_conjecture",
];
const OTHER_ROLES: [&str; 8] =
    ["type", "logic", "question", "interpretation", "fi_domain", "fi_functors", "fi_predicates", "unknown"];
const OTHER_LANGUAGES: [&str; 5] = ["fof", "tff", "tcf", "thf", "tpi"];
const MAUDE_WORDS: &str =
    "fmod mod omod smod fth th view load sload in select red rew search get variant xmatch";
const EUNIFY_WORDS: &str = "theory unify match normalize equal assume entails let set reset push sort symbol \
                            rules equations ideal right semigroup";

pub(super) enum Statement {
    Clause {
        clause: Clause,
        is_true: bool,
    },
    Include {
        path: String,
        span: Range<usize>,
        selection: Option<Vec<String>>,
    },
    /// A formula that an `include` did not select.
    Skipped,
}

#[derive(Default)]
pub(super) struct Symbols {
    pub list: Vec<Functor>,
    numbers: HashMap<String, u32>,
}

impl Symbols {
    fn node(&mut self, token: Token, arity: u32, is_predicate: bool) -> Parsed<Node> {
        let name = token.name();
        let Some(&number) = self.numbers.get(&*name) else {
            self.numbers.insert(name.to_string(), self.list.len() as u32);
            self.list.push(Functor { name: name.into(), arity, is_predicate });
            return Ok(Node::Symbol(self.list.len() as u32 - 1));
        };
        let known = &self.list[number as usize];
        let kind = |is_predicate| if is_predicate { "predicate" } else { "function" };
        let clash = if known.is_predicate != is_predicate {
            format!("is a {} here but a {} elsewhere", kind(is_predicate), kind(known.is_predicate))
        } else if known.arity != arity {
            format!("has arity {arity} here but {} elsewhere", known.arity)
        } else {
            return Ok(Node::Symbol(number));
        };
        Err(Refusal::input(token.span(), format!("{} {clash}", spelling(&name))))
    }
}

pub(super) struct Parser<'a> {
    pub lexer: Lexer<'a>,
    pub file: &'a Arc<Path>,
    pub symbols: &'a mut Symbols,
    pub budget: &'a Budget,
    /// The variables of the clause being read.
    pub variables: HashMap<&'a str, u32>,
}

/// A term whose top symbol is not entered yet, as what follows it tells a predicate from a function.
struct Pending<'a> {
    nodes: Postfix,
    top: Token<'a>,
    arity: u32,
}

impl<'a> Parser<'a> {
    /// The next statement, unless the file ends. `is_selected` is asked once with each formula's name.
    pub fn statement(&mut self, is_selected: impl FnOnce(&str) -> bool) -> Parsed<Option<Statement>> {
        let keyword = self.lexer.take()?;
        let statement = match keyword.text {
            "" => return Ok(None),
            "include" => self.include()?,
            language if language == "cnf" || OTHER_LANGUAGES.contains(&language) => {
                self.lexer.expect("(")?;
                let name = self.name()?;
                self.lexer.expect(",")?;
                if !is_selected(&name) {
                    self.skip_until(&[")"])?;
                    Statement::Skipped
                } else if language == "cnf" {
                    self.annotated_clause(name)?
                } else {
                    let message = format!("this is a `{language}` formula, and only `cnf` is read");
                    return Err(Refusal::inappropriate(keyword.span(), message));
                }
            }
            _ => return Err(self.other_language(keyword)),
        };
        self.lexer.expect(")")?;
        let end = self.lexer.at;
        if !self.lexer.accept(".")? {
            return Err(Refusal::syntax(end..end, "the full stop that ends this statement is missing"));
        }
        Ok(Some(statement))
    }

    fn other_language(&mut self, first: Token) -> Refusal {
        let among = |words: &str| words.split(' ').any(|word| word == first.text);
        let second = self.lexer.peek().map_or("", |token| token.text);
        let is_maude = among(MAUDE_WORDS)
            || matches!((first.text, second), ("*", "*") | ("-", "-") | ("set", "show" | "include"));
        let advice = match first.text {
            _ if is_maude => "this looks like Maude, not TPTP: read it with `eunify-maude FILE`",
            _ if among(EUNIFY_WORDS) => {
                "this looks like eunify's own language, not TPTP: read it with `eunify FILE`, without `--tptp`"
            }
            "input_clause" | "input_formula" => "this is TPTP's old syntax: write `cnf(name, role, clause).`",
            _ => return first.unexpected("`cnf` or `include`"),
        };
        Refusal::syntax(first.span(), advice)
    }

    /// A formula's name, as TPTP writes it.
    fn name(&mut self) -> Parsed<String> {
        let token = self.lexer.take()?;
        match token.kind {
            Kind::Name => Ok(spelling(&token.name()).into()),
            Kind::Number if token.text[1..].bytes().all(|byte| byte.is_ascii_digit()) => {
                Ok(token.text.into())
            }
            _ => Err(token.unexpected("a formula's name")),
        }
    }

    fn include(&mut self) -> Parsed<Statement> {
        self.lexer.expect("(")?;
        let file = self.lexer.take()?;
        if file.kind != Kind::Name {
            return Err(file.unexpected("a file's name in single quotes"));
        }
        let mut selection = None;
        if self.lexer.accept(",")? && !self.lexer.accept("*")? {
            self.lexer.expect("[")?;
            let names = selection.insert(Vec::new());
            while !self.lexer.accept("]")? {
                self.budget.tick()?;
                if !names.is_empty() {
                    self.lexer.expect(",")?;
                }
                names.push(self.name()?);
            }
        }
        let next = self.lexer.peek()?;
        if next.text == "," {
            return Err(Refusal::inappropriate(next.span(), "an `include` into a name space is not read"));
        }
        Ok(Statement::Include { path: file.name().into(), span: file.span(), selection })
    }

    fn annotated_clause(&mut self, name: String) -> Parsed<Statement> {
        let role = self.role()?;
        self.lexer.expect(",")?;
        let (mut literals, mut is_true, mut open) = (Vec::new(), false, 0usize);
        loop {
            open += self.count("(")?;
            is_true |= self.literal(&mut literals)?;
            while open > 0 && self.lexer.accept(")")? {
                open -= 1;
            }
            if !self.lexer.accept("|")? {
                break;
            }
        }
        let next = self.lexer.peek()?;
        if open == 0 && self.lexer.accept(",")? {
            self.skip_until(&[")"])?;
        } else if open > 0 || next.text != ")" {
            return Err(next.unexpected("`|` or the `)` that ends the clause"));
        }
        let mut variables = vec![String::new(); self.variables.len()];
        for (name, number) in self.variables.drain() {
            variables[number as usize] = name.into();
        }
        let clause = Clause { name, role: role.into(), file: self.file.clone(), literals, variables };
        Ok(Statement::Clause { clause, is_true })
    }

    fn role(&mut self) -> Parsed<&'a str> {
        let token = self.lexer.take()?;
        let role = token.text;
        if OTHER_ROLES.contains(&role) {
            let message = format!("a clause with the role `{role}` is neither assumed nor to be proved");
            return Err(Refusal::inappropriate(token.span(), message));
        }
        if !CLAUSE_ROLES.contains(&role) {
            let start: String = role.chars().take(40).collect();
            let nearest = CLAUSE_ROLES.iter().min_by_key(|known| strsim::levenshtein(known, &start));
            return Err(token.unexpected(&format!("a role such as `{}`", nearest.unwrap_or(&"axiom"))));
        }
        // What follows a dash refines the role, and does not change it.
        if self.lexer.peek()?.text.starts_with('-') {
            self.skip_until(&[",", ")"])?;
        }
        Ok(role)
    }

    fn count(&mut self, mark: &str) -> Parsed<usize> {
        let mut count = 0;
        while self.lexer.accept(mark)? {
            self.budget.tick()?;
            count += 1;
        }
        Ok(count)
    }

    /// Adds a literal unless it is a truth value, and gives whether it is the true one.
    fn literal(&mut self, literals: &mut Vec<Literal>) -> Parsed<bool> {
        let positive = !self.lexer.accept("~")?;
        let (open, first) = (self.count("(")?, self.lexer.peek()?);
        let is_value = matches!(first.text, "$true" | "$false");
        if is_value {
            self.lexer.take()?;
        } else {
            let left = self.term()?;
            let differs = self.lexer.accept("!=")?;
            literals.push(if differs || self.lexer.accept("=")? {
                let (left, right) = (self.enter(left, false)?, self.term()?);
                Literal { positive: positive != differs, left, right: Some(self.enter(right, false)?) }
            } else if first.kind == Kind::Variable {
                return Err(first.unexpected("a predicate or an equation"));
            } else {
                Literal { positive, left: self.enter(left, true)?, right: None }
            });
        }
        (0..open).try_for_each(|_| self.lexer.expect(")"))?;
        Ok(is_value && positive == (first.text == "$true"))
    }

    fn enter(&mut self, mut term: Pending<'a>, is_predicate: bool) -> Parsed<Postfix> {
        term.nodes.push(self.node(term.top, term.arity, is_predicate)?);
        Ok(term.nodes)
    }

    fn node(&mut self, token: Token<'a>, arity: u32, is_predicate: bool) -> Parsed<Node> {
        if token.kind == Kind::Variable {
            let next = self.variables.len() as u32;
            return Ok(Node::Variable(*self.variables.entry(token.text).or_insert(next)));
        }
        self.symbols.node(token, arity, is_predicate)
    }

    fn term(&mut self) -> Parsed<Pending<'a>> {
        let (mut nodes, mut open) = (Vec::new(), Vec::<(Token, u32)>::new());
        loop {
            self.budget.tick()?;
            self.budget.hold(size_of_val(&nodes[..]) + size_of_val(&open[..]))?;
            let (mut top, mut arity) = (self.functor()?, 0);
            if top.kind == Kind::Name && self.lexer.accept("(")? {
                open.push((top, 0));
                continue;
            }
            loop {
                let Some((parent, arguments)) = open.last_mut() else {
                    return Ok(Pending { nodes, top, arity });
                };
                nodes.push(self.node(top, arity, false)?);
                *arguments += 1;
                let next = self.lexer.take()?;
                match next.text {
                    "," => break,
                    ")" => (top, arity) = (*parent, *arguments),
                    _ => return Err(next.unexpected("`,` or `)`")),
                }
                open.pop();
            }
        }
    }

    /// A symbol or a variable. Taking an interpreted symbol for a free one would make `Satisfiable` wrong.
    fn functor(&mut self) -> Parsed<Token<'a>> {
        let token = self.lexer.take()?;
        let meaning = match token.kind {
            Kind::Name | Kind::Variable => return Ok(token),
            Kind::Defined => "has a meaning of its own, which is not built in",
            Kind::Number => {
                "is a number, and arithmetic is not built in; in single quotes it is a free constant"
            }
            Kind::Object => "is a distinct object, and those are not built in",
            Kind::Mark | Kind::End => return Err(token.unexpected("a term")),
        };
        Err(Refusal::inappropriate(token.span(), format!("`{}` {meaning}", token.text)))
    }

    /// Skips annotations, up to one of these marks outside all brackets.
    fn skip_until(&mut self, marks: &[&str]) -> Parsed<()> {
        let mut closers = Vec::new();
        loop {
            self.budget.tick()?;
            let token = self.lexer.peek()?;
            match token.text {
                text if closers.is_empty() && marks.contains(&text) => return Ok(()),
                "(" => closers.push(')'),
                "[" => closers.push(']'),
                "{" => closers.push('}'),
                ")" | "]" | "}" if closers.last().is_some_and(|&closer| token.text.starts_with(closer)) => {
                    closers.pop();
                }
                ")" | "]" | "}" | "." | "" => {
                    return Err(token.unexpected(&format!("`{}`", closers.last().unwrap_or(&')'))));
                }
                _ => {}
            }
            self.lexer.at = token.span().end;
        }
    }
}
