//! A problem in clause normal form, as plain data.

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use crate::hash::HashSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// Numbered from 0 in each clause.
    Variable(u32),
    /// An index in [`Problem::symbols`].
    Symbol(u32),
}

/// A term, with each symbol after its arguments.
pub(crate) type Postfix = Vec<Node>;

#[derive(Clone, Debug)]
pub(crate) struct Functor {
    /// Without quotes.
    pub name: String,
    pub arity: u32,
    pub is_predicate: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Literal {
    pub positive: bool,
    pub left: Postfix,
    /// The other side, if the atom is an equation.
    pub right: Option<Postfix>,
}

#[derive(Clone, Debug)]
pub(crate) struct Clause {
    /// As TPTP writes it.
    pub name: String,
    pub role: String,
    pub file: Arc<Path>,
    pub literals: Vec<Literal>,
    pub variables: Vec<String>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Problem {
    pub name: String,
    /// In the order of their first use.
    pub symbols: Vec<Functor>,
    /// So many of the last symbols were made up to deny a conjecture.
    pub introduced: usize,
    pub clauses: Vec<Clause>,
    /// The clauses include the negation of a conjecture, so a refutation means `Theorem`.
    pub has_conjecture: bool,
    /// What follows `%eunify` on the first line of a file.
    pub declarations: Vec<(Arc<Path>, String)>,
}

impl Problem {
    /// Builds a value for each node from those of its arguments.
    pub fn fold<T, E>(
        &self,
        term: &[Node],
        mut build: impl FnMut(Node, &[T]) -> Result<T, E>,
    ) -> Result<T, E> {
        let mut values = Vec::new();
        for &node in term {
            let first = match node {
                Node::Variable(_) => values.len(),
                Node::Symbol(symbol) => values.len() - self.symbols[symbol as usize].arity as usize,
            };
            let value = build(node, &values[first..])?;
            values.truncate(first);
            values.push(value);
        }
        Ok(values.pop().expect("a term has a node"))
    }

    /// Adds clauses which say that one of the conjectures fails. Its variables become new constants, and with
    /// several conjectures a new proposition stands for the failure of each.
    pub(super) fn deny(&mut self, conjectures: Vec<Clause>, mut some_fails: Clause) {
        let taken: HashSet<String> = self.symbols.iter().map(|symbol| symbol.name.clone()).collect();
        let mut names = (1u64..).map(|number| format!("sk{number}")).filter(|name| !taken.contains(name));
        let mut fresh = |is_predicate| {
            let name = names.next().expect("the names never end");
            self.introduced += 1;
            self.symbols.push(Functor { name, arity: 0, is_predicate });
            Node::Symbol(self.symbols.len() as u32 - 1)
        };
        let is_single = conjectures.len() == 1;
        for conjecture in conjectures {
            let witnesses: Vec<Node> = conjecture.variables.iter().map(|_| fresh(false)).collect();
            let fails =
                (!is_single).then(|| Literal { positive: true, left: vec![fresh(true)], right: None });
            for mut literal in conjecture.literals {
                literal.positive ^= true;
                for node in literal.left.iter_mut().chain(literal.right.iter_mut().flatten()) {
                    if let Node::Variable(number) = *node {
                        *node = witnesses[number as usize];
                    }
                }
                let guard = fails.clone().map(|fails| Literal { positive: false, ..fails });
                self.clauses.push(Clause {
                    name: conjecture.name.clone(),
                    role: some_fails.role.clone(),
                    file: conjecture.file.clone(),
                    literals: guard.into_iter().chain([literal]).collect(),
                    variables: Vec::new(),
                });
            }
            some_fails.literals.extend(fails);
        }
        if !is_single {
            self.clauses.push(some_fails);
        }
        self.has_conjecture = true;
    }
}

/// A name as TPTP writes it: in quotes unless it is a plain word.
pub(crate) fn spelling(name: &str) -> Cow<'_, str> {
    let is_word = name.starts_with(|first: char| first.is_ascii_lowercase())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    if is_word { name.into() } else { format!("'{}'", name.replace('\\', r"\\").replace('\'', r"\'")).into() }
}
