//! The equations established so far. Apart from the input, one is added only once its proof is verified.

use rustc_hash::{FxHashMap as HashMap, FxHashSet as HashSet};

use super::Flaw;
use super::laws::{Algebra, Law};
use super::terms::{Node, Symbol, Term};
use crate::budget::Budget;

/// An equation that holds for all values of its variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Fact(usize);

/// An equation of the input that holds for no values of its variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Denial(usize);

/// From `context[l σ]` to `context[r σ]` or back, where the fact is `l = r`.
#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub fact: Fact,
    pub context: Term,
    /// It applies to the fact alone.
    pub substitution: Vec<(u32, Term)>,
}

pub(crate) struct Checker<'a> {
    algebra: Algebra<'a>,
    facts: Vec<[Term; 2]>,
    denials: Vec<[Term; 2]>,
    /// The symbols that something is assumed of. Any other may still be defined.
    constrained: HashSet<Symbol>,
    /// Two constants that differ if the input has a model.
    truth_values: Option<[Term; 2]>,
}

impl<'a> Checker<'a> {
    pub fn new(budget: &'a Budget) -> Checker<'a> {
        let (facts, denials, constrained) = Default::default();
        Checker { algebra: Algebra::new(budget), facts, denials, constrained, truth_values: None }
    }

    pub fn variable(&mut self, number: u32) -> Term {
        self.algebra.terms.make(Node::Variable(number))
    }

    pub fn hole(&mut self) -> Term {
        self.algebra.terms.make(Node::Hole)
    }

    pub fn app(&mut self, symbol: Symbol, arguments: &[Term]) -> Term {
        self.algebra.terms.app(symbol, arguments)
    }

    /// An associative symbol applied to so many copies of each argument.
    pub fn sum(&mut self, symbol: Symbol, arguments: &[(Term, u64)]) -> Term {
        let present = arguments.iter().filter(|argument| argument.1 > 0);
        self.algebra
            .terms
            .make(Node::App(symbol, present.map(|&(term, copies)| (term, copies.into())).collect()))
    }

    /// Takes an equation of the input on trust. The input comes before all definitions.
    pub fn axiom(&mut self, left: Term, right: Term) -> Fact {
        self.constrain(&[left, right]);
        self.facts.push([left, right]);
        Fact(self.facts.len() - 1)
    }

    /// Takes `left != right` of the input on trust.
    pub fn denial(&mut self, left: Term, right: Term) -> Denial {
        self.constrain(&[left, right]);
        self.denials.push([left, right]);
        Denial(self.denials.len() - 1)
    }

    /// Builds in a law that an established equation states, and gives that, unless the laws so far imply it.
    pub fn build_in(&mut self, law: Law) -> Result<Vec<Fact>, Flaw> {
        if matches!(law, Law::LeftUnit(_, unit) if !self.variables(&[unit]).is_empty()) {
            return Err(Flaw::Premature);
        }
        let sides = self.algebra.equation(law)?;
        let wanted = self.instances(sides, &HashMap::default())?;
        let used = if wanted[0] == wanted[1] { Vec::new() } else { vec![self.find(wanted)?] };
        self.constrain(&sides);
        self.algebra.add(law)?;
        Ok(used)
    }

    /// A fact that becomes the wanted equation when its variables are replaced by the first three.
    fn find(&mut self, wanted: [Term; 2]) -> Result<Fact, Flaw> {
        let targets = [0, 1, 2].map(|number| self.variable(number));
        for (number, sides) in self.facts.clone().into_iter().enumerate() {
            let variables = self.variables(&sides);
            if variables.len() > targets.len() {
                continue;
            }
            for order in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
                let renaming = variables.iter().copied().zip(order.map(|at| targets[at])).collect();
                let [left, right] = self.instances(sides, &renaming)?;
                if [left, right] == wanted || [right, left] == wanted {
                    return Ok(Fact(number));
                }
            }
        }
        Err(Flaw::Unproved)
    }

    /// Establishes an equation by steps from its left side to its right.
    pub fn lemma(&mut self, left: Term, right: Term, steps: &[Step]) -> Result<Fact, Flaw> {
        let ends = self.instances([left, right], &HashMap::default())?;
        self.follow(ends, steps)?;
        self.facts.push([left, right]);
        Ok(Fact(self.facts.len() - 1))
    }

    /// Verifies that the steps join the sides of an instance of the denial, so that the input has no model.
    pub fn refute(
        &mut self,
        denial: Denial,
        substitution: &[(u32, Term)],
        steps: &[Step],
    ) -> Result<(), Flaw> {
        let sides = *self.denials.get(denial.0).ok_or(Flaw::Unknown)?;
        let ends = self.substituted(sides, substitution)?;
        self.follow(ends, steps)
    }

    fn follow(&mut self, [mut current, end]: [Term; 2], steps: &[Step]) -> Result<(), Flaw> {
        let hole = self.hole();
        for (number, step) in steps.iter().enumerate() {
            let sides = *self.facts.get(step.fact.0).ok_or(Flaw::Unknown)?;
            let [left, right] = self.substituted(sides, &step.substitution)?;
            let mut placed = |side| self.algebra.instance(step.context, &HashMap::from_iter([(hole, side)]));
            current = match [placed(left)?, placed(right)?] {
                [from, to] | [to, from] if from == current => to,
                _ => return Err(Flaw::Step(number)),
            };
        }
        if current == end { Ok(()) } else { Err(Flaw::End) }
    }

    /// Names a ground term by a new constant: `constant = term`.
    pub fn define(&mut self, constant: Symbol, term: Term) -> Result<Fact, Flaw> {
        self.constrain(&[term]);
        if self.constrained.contains(&constant) || !self.variables(&[term]).is_empty() {
            return Err(Flaw::Definition);
        }
        let name = self.app(constant, &[]);
        Ok(self.axiom(name, term))
    }

    /// Defines `equal(X, X) = yes`, and `equal(l, r) = no` for each denial. A model of a denial has two elements, so
    /// the three new symbols can be read in it as equality and two different values.
    pub fn encode_denials(
        &mut self,
        equal: Symbol,
        yes: Symbol,
        no: Symbol,
    ) -> Result<(Fact, Vec<Fact>), Flaw> {
        if self.denials.is_empty() || ![equal, yes, no].iter().all(|&symbol| self.constrained.insert(symbol))
        {
            return Err(Flaw::Definition);
        }
        let (x, yes, no) = (self.variable(0), self.app(yes, &[]), self.app(no, &[]));
        self.truth_values = Some([yes, no]);
        let mut state = |sides: [Term; 2], value| {
            let test = self.algebra.terms.app(equal, &sides);
            self.facts.push([test, value]);
            Fact(self.facts.len() - 1)
        };
        Ok((state([x, x], yes), self.denials.iter().map(|&sides| state(sides, no)).collect()))
    }

    /// Verifies that the fact equates the truth values of [`Checker::encode_denials`], or any two elements.
    pub fn contradiction(&self, fact: Fact) -> Result<(), Flaw> {
        let [left, right] = *self.facts.get(fact.0).ok_or(Flaw::Unknown)?;
        let is_anything = |side, other| {
            matches!(self.algebra.terms.node(side), Node::Variable(_))
                && !self.variables(&[other]).contains(&side)
        };
        let is_trivial = !self.denials.is_empty() && (is_anything(left, right) || is_anything(right, left));
        let is_false = [Some([left, right]), Some([right, left])].contains(&self.truth_values);
        if is_trivial || is_false { Ok(()) } else { Err(Flaw::Consistent) }
    }

    fn substituted(&mut self, sides: [Term; 2], substitution: &[(u32, Term)]) -> Result<[Term; 2], Flaw> {
        let mut leaves = HashMap::default();
        for &(number, value) in substitution {
            leaves.insert(self.variable(number), self.algebra.normal(value)?);
        }
        self.instances(sides, &leaves)
    }

    fn instances(
        &mut self,
        [left, right]: [Term; 2],
        leaves: &HashMap<Term, Term>,
    ) -> Result<[Term; 2], Flaw> {
        Ok([self.algebra.instance(left, leaves)?, self.algebra.instance(right, leaves)?])
    }

    fn variables(&self, roots: &[Term]) -> Vec<Term> {
        let terms = &self.algebra.terms;
        terms.subterms(roots).into_iter().filter(|&term| !matches!(terms.node(term), Node::App(..))).collect()
    }

    fn constrain(&mut self, roots: &[Term]) {
        for term in self.algebra.terms.subterms(roots) {
            if let Node::App(symbol, _) = self.algebra.terms.node(term) {
                self.constrained.insert(*symbol);
            }
        }
    }
}
