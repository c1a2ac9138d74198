//! Proofs, sound and spoiled.

use super::checker::Denial;
use super::terms::Term;
use super::*;
use crate::budget::Budget;

const fn symbol(letter: char) -> u32 {
    letter as u32
}
const PLUS: u32 = symbol('+');

/// Reads Polish notation: `+ * m E` are binary, `- i h` unary, `x y z` variables, `#` the hole, the rest constants.
fn term(checker: &mut Checker, text: &str) -> Term {
    let mut stack = Vec::new();
    for letter in text.chars().rev() {
        let arity = 2 * usize::from("+*mE".contains(letter)) + usize::from("-ih".contains(letter));
        let arguments: Vec<Term> = stack.drain(stack.len() - arity..).rev().collect();
        stack.push(match "xyz".find(letter) {
            Some(number) => checker.variable(number as u32),
            None if letter == '#' => checker.hole(),
            None => checker.app(symbol(letter), &arguments),
        });
    }
    assert_eq!(stack.len(), 1, "{text}");
    stack[0]
}

fn sides(checker: &mut Checker, equation: &str) -> (Term, Term) {
    let (left, right) = equation.split_once('=').unwrap();
    (term(checker, left), term(checker, right))
}

fn axiom(checker: &mut Checker, equation: &str) -> Fact {
    let (left, right) = sides(checker, equation);
    checker.axiom(left, right)
}

fn denial(checker: &mut Checker, equation: &str) -> Denial {
    let (left, right) = sides(checker, equation);
    checker.denial(left, right)
}

/// A step is a fact, a context, and the values of `x`, `y` and `z`.
fn steps(checker: &mut Checker, written: &[(Fact, &str, &str)]) -> Vec<Step> {
    let step = |&(fact, context, values): &(Fact, &str, &str)| Step {
        fact,
        context: term(checker, context),
        substitution: (0..).zip(values.split_whitespace().map(|value| term(checker, value))).collect(),
    };
    written.iter().map(step).collect()
}

fn lemma(checker: &mut Checker, equation: &str, written: &[(Fact, &str, &str)]) -> Result<Fact, Flaw> {
    let ((left, right), steps) = (sides(checker, equation), steps(checker, written));
    checker.lemma(left, right, &steps)
}

fn abelian_group(checker: &mut Checker) -> [Law; 4] {
    let inverse = Law::Inverse { operation: PLUS, inverse: symbol('-') };
    [Law::Commutative(PLUS), Law::Associative(PLUS), Law::LeftUnit(PLUS, term(checker, "0")), inverse]
}

/// Builds in the first laws of an abelian group.
fn assume_laws(checker: &mut Checker, count: usize) {
    let equations = ["+xy=+yx", "++xyz=+x+yz", "+0x=x", "+x-x=0"];
    for (law, equation) in abelian_group(checker).into_iter().zip(equations).take(count) {
        axiom(checker, equation);
        checker.build_in(law).unwrap();
    }
}

#[test]
fn every_way_to_spoil_a_step_is_caught() {
    let budget = Budget::unlimited();
    let checker = &mut Checker::new(&budget);
    let [associative, unit, inverse] = ["mmxyz=mxmyz", "mex=x", "mixx=e"].map(|law| axiom(checker, law));
    let proof = [(associative, "#", "ia a b"), (inverse, "m#b", "a"), (unit, "#", "b")];
    assert!(lemma(checker, "miamab=b", &proof).is_ok());
    assert_eq!(lemma(checker, "miamab=a", &proof), Err(Flaw::End));
    assert_eq!(lemma(checker, "miamba=b", &proof), Err(Flaw::Step(0)));
    for at in 0..proof.len() {
        let (fact, context, values) = proof[at];
        let other = proof[(at + 1) % 3].0;
        for spoiled in
            [(other, context, values), (fact, "mb#", values), (fact, context, "c c c"), (fact, context, "")]
        {
            let mut proof = proof;
            proof[at] = spoiled;
            assert_eq!(lemma(checker, "miamab=b", &proof), Err(Flaw::Step(at)));
        }
        let mut shorter = proof.to_vec();
        shorter.remove(at);
        assert!(lemma(checker, "miamab=b", &shorter).is_err());
    }
}

#[test]
fn a_lemma_cannot_rest_on_itself_or_instantiate_its_own_variables() {
    let budget = Budget::unlimited();
    let ahead = &mut Checker::new(&budget);
    let [_, itself] = ["a=a", "a=b"].map(|equation| axiom(ahead, equation));
    let checker = &mut Checker::new(&budget);
    let given = axiom(checker, "ha=b");
    assert_eq!(lemma(checker, "a=b", &[(itself, "#", "")]), Err(Flaw::Unknown));
    assert_eq!(lemma(checker, "hx=b", &[(given, "#", "a")]), Err(Flaw::Step(0)));
}

#[test]
fn a_law_is_built_in_only_if_an_equation_states_it() {
    let budget = Budget::unlimited();
    let checker = &mut Checker::new(&budget);
    let laws = abelian_group(checker);
    for near_miss in ["+xa=+ax", "+x+xy=++xxy", "+0a=a", "+x-y=+y-x", "*xy=*yx"] {
        axiom(checker, near_miss);
    }
    assert_eq!(checker.build_in(laws[3]), Err(Flaw::Premature));
    for (law, equation) in laws.into_iter().zip(["+zx=+xz", "+y+zx=+z+xy", "y=+y0", "+-zz=0"]) {
        assert_eq!(checker.build_in(law), Err(Flaw::Unproved));
        let fact = axiom(checker, equation);
        assert_eq!(checker.build_in(law), Ok(vec![fact]));
    }
    assert!(lemma(checker, "-+a-+ba=b", &[]).is_ok());
    assert_eq!(lemma(checker, "+aa=a", &[]), Err(Flaw::End));
    assert_eq!(lemma(checker, "*ab=*ba", &[]), Err(Flaw::End));
}

#[test]
fn a_step_can_take_part_of_a_sum() {
    let budget = Budget::unlimited();
    let checker = &mut Checker::new(&budget);
    assume_laws(checker, 4);
    let fact = axiom(checker, "+hxhx=x");
    assert!(lemma(checker, "+ha+bha=+ab", &[(fact, "+#b", "a")]).is_ok());
    assert!(lemma(checker, "ha=+a-ha", &[(fact, "+#-ha", "a")]).is_ok());
    assert_eq!(lemma(checker, "+hab=+ab", &[(fact, "+#b", "a")]), Err(Flaw::Step(0)));
}

#[test]
fn refutations_and_definitions() {
    let budget = Budget::unlimited();
    let checker = &mut Checker::new(&budget);
    let (fact, goal) = (axiom(checker, "ha=b"), denial(checker, "hx=b"));
    let ([a, b, open], proof) =
        (["a", "b", "hx"].map(|text| term(checker, text)), steps(checker, &[(fact, "#", "")]));
    assert_eq!(checker.refute(goal, &[(0, a)], &proof), Ok(()));
    assert_eq!(checker.refute(goal, &[(0, b)], &proof), Err(Flaw::Step(0)));
    assert_eq!(checker.refute(goal, &[(0, a)], &[]), Err(Flaw::End));

    assert_eq!(checker.define(symbol('a'), b), Err(Flaw::Definition));
    assert_eq!(checker.define(symbol('c'), open), Err(Flaw::Definition));
    let circular = term(checker, "hd");
    assert_eq!(checker.define(symbol('d'), circular), Err(Flaw::Definition));
    assert!(checker.define(symbol('c'), a).is_ok());
    assert_eq!(checker.define(symbol('c'), b), Err(Flaw::Definition));

    assert_eq!(checker.encode_denials(symbol('m'), symbol('a'), symbol('g')).err(), Some(Flaw::Definition));
    let (same, differ) = checker.encode_denials(symbol('E'), symbol('t'), symbol('f')).unwrap();
    let end = lemma(checker, "t=f", &[(same, "#", "b"), (fact, "E#b", ""), (differ[0], "#", "a")]).unwrap();
    assert_eq!(checker.contradiction(end), Ok(()));
    let cyclic = axiom(checker, "x=hx");
    assert_eq!([fact, cyclic].map(|fact| checker.contradiction(fact)), [Err(Flaw::Consistent); 2]);
}

/// Holds equality modulo the laws against their free model, on all small terms.
fn agrees_with<V: Clone + PartialEq>(
    laws: usize,
    [constants, unary, binary]: [&str; 3],
    value: impl Fn(char, &[V]) -> V,
) {
    let budget = Budget::unlimited();
    let checker = &mut Checker::new(&budget);
    assume_laws(checker, laws);
    let mut by_size: Vec<Vec<(String, V)>> =
        vec![constants.chars().map(|c| (c.into(), value(c, &[]))).collect()];
    for size in 1..5 {
        let mut terms = Vec::new();
        for (text, inner) in &by_size[size - 1] {
            terms
                .extend(unary.chars().map(|f| (format!("{f}{text}"), value(f, std::slice::from_ref(inner)))));
        }
        for (split, f) in (1..size).flat_map(|split| binary.chars().map(move |f| (split, f))) {
            for (left, right) in
                by_size[split - 1].iter().flat_map(|l| by_size[size - split - 1].iter().map(move |r| (l, r)))
            {
                terms.push((
                    format!("{f}{}{}", left.0, right.0),
                    value(f, &[left.1.clone(), right.1.clone()]),
                ));
            }
        }
        by_size.push(terms);
    }
    let mut classes: Vec<(String, V)> = Vec::new();
    for (text, value) in by_size.concat() {
        for (other, known) in &classes {
            assert_eq!(
                lemma(checker, &format!("{text}={other}"), &[]).is_ok(),
                value == *known,
                "{text}, {other}"
            );
        }
        if classes.iter().all(|class| class.1 != value) {
            classes.push((text, value));
        }
    }
    assert!(classes.len() > 3);
}

#[test]
fn equality_is_that_of_the_free_model() {
    let number = |f, of: &[i64]| match f {
        '+' => of[0] + of[1],
        '-' => -of[0],
        _ => [0, 1, 10, 100]["0abc".find(f).unwrap()],
    };
    agrees_with(4, ["ab0", "-", "+"], number);
    agrees_with(3, ["abc0", "", "+"], number);
    agrees_with(2, ["abc", "", "+"], number);
    agrees_with(1, ["ab", "-", "+"], |f, of: &[String]| {
        let mut arguments = of.to_vec();
        arguments.sort();
        format!("{f}{}", arguments.concat())
    });
}

#[test]
fn deep_terms_and_limits() {
    let deep = format!("{}a", "h".repeat(200_000));
    let (ample, scant) = (Budget::unlimited(), Budget::of_steps(1000));
    assert!(lemma(&mut Checker::new(&ample), &format!("{deep}={deep}"), &[]).is_ok());
    assert_eq!(lemma(&mut Checker::new(&scant), &format!("{deep}=a"), &[]), Err(Flaw::Limit(Limit::Steps)));
}
