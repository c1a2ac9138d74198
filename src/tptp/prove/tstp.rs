//! Writes a refutation in TSTP. Each inference also cites the laws that it works modulo.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::input::{Input, equation};
use crate::budget::{Budget, Limit, Limited};
use crate::complete::derivation::{Inference, LemmaId};
use crate::complete::schedule::Proof;
use crate::hash::HashSet;
use crate::term::{Store, TermId};
use crate::tptp::{Node, Problem, spelling};

enum Piece {
    Term(TermId),
    /// The arguments of a term from this position on, with so many copies of the first written already.
    Arguments(TermId, usize, i32),
    Text(&'static str),
}

/// A sum is nested to the right, since TPTP has no symbols of several arities.
fn write_term(
    text: &mut String,
    store: &Store,
    names: &[String],
    root: TermId,
    budget: &Budget,
) -> Limited<()> {
    let mut pieces = vec![Piece::Term(root)];
    while let Some(piece) = pieces.pop() {
        budget.tick()?;
        budget.hold(text.len() + size_of_val(&pieces[..]))?;
        match piece {
            Piece::Text(part) => text.push_str(part),
            Piece::Term(term) if store.head(term).is_numbered() => {
                let _ = write!(text, "X{}", store.number(term));
            }
            Piece::Term(term) if store.head(term).class() == crate::term::Class::Ac => {
                pieces.push(Piece::Arguments(term, 0, 0))
            }
            Piece::Term(term) => {
                text.push_str(&names[store.head(term).index()]);
                pieces.extend((!store.args(term).is_empty()).then_some(Piece::Text(")")));
                for (position, arg) in store.args(term).iter().enumerate().rev() {
                    pieces
                        .extend([Piece::Term(arg.term), Piece::Text(if position == 0 { "(" } else { "," })]);
                }
            }
            Piece::Arguments(sum, position, written) => {
                let arg = store.args(sum)[position];
                let is_last_copy = written + 1 == arg.count.small().ok_or(Limit::Size)?;
                if !is_last_copy || position + 1 < store.args(sum).len() {
                    let _ = write!(text, "{}(", names[store.head(sum).index()]);
                    let rest = if is_last_copy {
                        Piece::Arguments(sum, position + 1, 0)
                    } else {
                        Piece::Arguments(sum, position, written + 1)
                    };
                    pieces.extend([Piece::Text(")"), rest, Piece::Text(",")]);
                }
                pieces.push(Piece::Term(arg.term));
            }
        }
    }
    Ok(())
}

/// A term as it was read.
fn write_postfix(text: &mut String, problem: &Problem, term: &[Node]) {
    // Read from its end, a postfix term gives its text backwards.
    let (mut parts, mut open): (Vec<String>, Vec<(u32, u32)>) = Default::default();
    for &node in term.iter().rev() {
        match node {
            Node::Symbol(symbol) if problem.symbols[symbol as usize].arity > 0 => {
                parts.push(")".into());
                open.push((symbol, problem.symbols[symbol as usize].arity));
                continue;
            }
            Node::Symbol(symbol) => parts.push(spelling(&problem.symbols[symbol as usize].name).into()),
            Node::Variable(number) => parts.push(format!("X{number}")),
        }
        while let Some((symbol, missing)) = open.pop() {
            if missing > 1 {
                parts.push(",".into());
                open.push((symbol, missing - 1));
                break;
            }
            parts.push(format!("{}(", spelling(&problem.symbols[symbol as usize].name)));
        }
    }
    text.extend(parts.into_iter().rev());
}

pub(super) fn input_clause(problem: &Problem, number: usize) -> String {
    let clause = &problem.clauses[number];
    let mut text = format!("cnf(c{number}, {}, ", clause.role);
    match equation(clause) {
        Some(([left, right], is_positive)) => {
            write_postfix(&mut text, problem, left);
            text.push_str(if is_positive { " = " } else { " != " });
            write_postfix(&mut text, problem, right);
        }
        None => text.push_str("$false"),
    }
    let file = clause.file.display().to_string().replace('\\', r"\\").replace('\'', r"\'");
    let _ = writeln!(text, ", file('{file}', {})).", clause.name);
    text
}

/// `laws` are the clauses that state what is built in.
pub(super) fn refutation(
    problem: &Problem,
    input: &Input,
    proof: &Proof,
    laws: &[usize],
    budget: &Budget,
) -> Limited<String> {
    let (derivation, store) = (&proof.derivation, &proof.derivation.terms.store);
    let mut names: Vec<String> = problem.symbols.iter().map(|symbol| spelling(&symbol.name).into()).collect();
    let (taken, added): (HashSet<String>, _) =
        (names.iter().cloned().collect(), 3 + input.equations.definitions.len());
    names.extend((1..).map(|number| format!("def{number}")).filter(|name| !taken.contains(name)).take(added));
    let clause_of = |id: LemmaId| match derivation.lemma(id).inference {
        Inference::Axiom(number) => input.axioms.get(number).copied(),
        _ => None,
    };
    let used = derivation.ancestors(proof.lemma);
    let denials =
        if input.encoding.is_some() { &input.denials[..] } else { &input.denials[proof.goal..=proof.goal] };
    let given: BTreeSet<usize> =
        used.iter().filter_map(|&id| clause_of(id)).chain(laws.iter().chain(denials).copied()).collect();
    let mut text: String = given.into_iter().map(|number| input_clause(problem, number)).collect();
    let lemmas: Vec<LemmaId> = used.into_iter().filter(|&id| clause_of(id).is_none()).collect();
    let label = |id: LemmaId| match clause_of(id) {
        Some(number) => format!("c{number}"),
        None => format!("l{}", 1 + lemmas.partition_point(|&other| other < id)),
    };
    let cite = |own: Vec<String>, clauses: &[usize]| {
        let (mut seen, all) =
            (HashSet::default(), own.into_iter().chain(clauses.iter().map(|number| format!("c{number}"))));
        all.filter(|label| seen.insert(label.clone())).collect::<Vec<_>>().join(", ")
    };
    for &id in &lemmas {
        let lemma = derivation.lemma(id);
        let _ = write!(text, "cnf({}, plain, ", label(id));
        write_term(&mut text, store, &names, lemma.sides[0], budget)?;
        text.push_str(" = ");
        write_term(&mut text, store, &names, lemma.sides[1], budget)?;
        let parents = cite(lemma.steps.iter().map(|step| label(step.lemma)).collect(), laws);
        let inference = |rule| format!("inference({rule}, [status(thm)], [{parents}])");
        let source = match lemma.inference {
            Inference::Definition => "introduced(definition)".into(),
            Inference::Axiom(_) => {
                format!("inference(encode_denials, [status(esa)], [{}])", cite(Vec::new(), denials))
            }
            Inference::GroupLaw => inference("abelian_group"),
            Inference::Superposition => inference("superposition"),
            Inference::Rewriting => inference("rewriting"),
            Inference::Cancellation => inference("cancellation"),
            Inference::Instance => inference("instantiation"),
        };
        let _ = writeln!(text, ", {source}).");
    }
    let (status, parents) = match input.encoding {
        Some(_) => ("esa", cite(vec![label(proof.lemma)], denials)),
        None => ("thm", cite(vec![label(proof.lemma)], &[denials, laws].concat())),
    };
    let _ = writeln!(
        text,
        "cnf(contradiction, plain, $false, inference(resolution, [status({status})], [{parents}]))."
    );
    Ok(text)
}
