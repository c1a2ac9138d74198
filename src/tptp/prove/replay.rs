//! Has the independent checker verify a proof against the clauses as they were read.

use super::input::{Input, equation};
use crate::budget::{Budget, Limit};
use crate::complete::derivation::{Inference, LemmaId};
use crate::complete::schedule::Proof;
use crate::hash::HashMap;
use crate::proof::{Checker, Fact, Flaw, Law, ProofTerm as Term, Step};
use crate::rewrite::HOLE;
use crate::term::{Class, Store, TermId};
use crate::tptp::{Node, Problem};

struct Replay<'a> {
    checker: Checker<'a>,
    store: &'a Store,
    terms: HashMap<TermId, Term>,
    budget: &'a Budget,
}

impl Replay<'_> {
    fn clause(&mut self, problem: &Problem, number: usize) -> Result<[Term; 2], Flaw> {
        let (sides, _) = equation(&problem.clauses[number]).ok_or(Flaw::Unknown)?;
        let mut build = |node, args: &[Term]| {
            Ok::<Term, Flaw>(match node {
                Node::Variable(number) => self.checker.variable(number),
                Node::Symbol(symbol) => self.checker.app(symbol, args),
            })
        };
        Ok([problem.fold(sides[0], &mut build)?, problem.fold(sides[1], &mut build)?])
    }

    fn term(&mut self, root: TermId) -> Result<Term, Flaw> {
        let Replay { checker, store, terms, budget } = self;
        for term in store.subterms([root], |term| !terms.contains_key(&term), budget)? {
            let (head, args) = (store.head(term), store.args(term));
            let copy = if head.is_numbered() {
                if store.number(term) == HOLE { checker.hole() } else { checker.variable(store.number(term)) }
            } else {
                let counted =
                    args.iter().map(|arg| Some((terms[&arg.term], arg.count.small()?.try_into().ok()?)));
                checker.sum(head.index() as u32, &counted.collect::<Option<Vec<_>>>().ok_or(Limit::Size)?)
            };
            terms.insert(term, copy);
        }
        Ok(terms[&root])
    }
}

/// Gives the clauses that state the laws which the steps take for granted.
pub(super) fn check(
    problem: &Problem,
    input: &Input,
    proof: &Proof,
    budget: &Budget,
) -> Result<Vec<usize>, Flaw> {
    let (derivation, store) = (&proof.derivation, &proof.derivation.terms.store);
    let mut replay = Replay { checker: Checker::new(budget), store, terms: HashMap::default(), budget };
    let (mut axioms, mut denials) = (Vec::new(), Vec::new());
    for &number in &input.axioms {
        let [left, right] = replay.clause(problem, number)?;
        axioms.push(replay.checker.axiom(left, right));
    }
    for &number in &input.denials {
        let [left, right] = replay.clause(problem, number)?;
        denials.push(replay.checker.denial(left, right));
    }
    let (used, mut laws) = (derivation.ancestors(proof.lemma), Vec::new());
    for head in &input.heads {
        let symbol = head.index() as u32;
        laws.extend((head.class() != Class::Free).then_some(Law::Commutative(symbol)));
        laws.extend((head.class() == Class::Ac).then_some(Law::Associative(symbol)));
    }
    let in_group = |&id: &LemmaId| {
        matches!(derivation.lemma(id).inference, Inference::GroupLaw | Inference::Cancellation)
    };
    if let Some(group) = input.equations.group().filter(|_| used.iter().any(in_group)) {
        let [operation, inverse, zero] =
            [group.sum, group.inverse, group.zero].map(|head| head.index() as u32);
        laws.extend([
            Law::LeftUnit(operation, replay.checker.app(zero, &[])),
            Law::Inverse { operation, inverse },
        ]);
    }
    let mut stating = Vec::new();
    for law in laws {
        for fact in replay.checker.build_in(law)? {
            stating.extend(
                axioms.iter().position(|&axiom| axiom == fact).map(|position| input.axioms[position]),
            );
        }
    }
    if let Some(symbols) = input.encoding {
        let [equal, yes, no] = symbols.map(|head| head.index() as u32);
        let (reflexivity, tests) = replay.checker.encode_denials(equal, yes, no)?;
        axioms.extend([reflexivity].into_iter().chain(tests));
    }
    let mut facts: HashMap<LemmaId, Fact> = HashMap::default();
    for id in used {
        let lemma = derivation.lemma(id);
        let (left, right, mut steps) =
            (replay.term(lemma.sides[0])?, replay.term(lemma.sides[1])?, Vec::new());
        for step in &lemma.steps {
            let values = step.substitution.iter().map(|&(number, value)| Ok((number, replay.term(value)?)));
            let substitution = values.collect::<Result<_, Flaw>>()?;
            steps.push(Step { fact: facts[&step.lemma], substitution, context: replay.term(step.context)? });
        }
        let fact = match lemma.inference {
            Inference::Axiom(number) => axioms[number],
            Inference::Definition => {
                replay.checker.define(store.head(lemma.sides[1]).index() as u32, left)?
            }
            _ => replay.checker.lemma(left, right, &steps)?,
        };
        facts.insert(id, fact);
    }
    let (fact, context) = (facts[&proof.lemma], replay.checker.hole());
    match input.encoding {
        Some(_) => replay.checker.contradiction(fact)?,
        None => replay.checker.refute(
            denials[proof.goal],
            &[],
            &[Step { fact, context, substitution: Vec::new() }],
        )?,
    }
    Ok(stating)
}
