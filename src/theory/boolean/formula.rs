//! Writes a decision diagram as a short formula. The formula depends on the diagram alone.

use smallvec::{SmallVec, smallvec};

use super::TermDiagrams;
use crate::budget::Limited;
use crate::engine::boolean::Nodes;
use crate::hash::{HashMap, small_map};
use crate::term::signature::{Connectives, Role, Theory};
use crate::term::{Arg, Head, TermId};
use crate::theory::kinds::kind;

/// Beyond this size as a tree, a diagram is written node by node. Looking for factors makes new functions,
/// which share nothing.
const MAX_FACTORED: u32 = 3000;
/// The polynomial form is tried on diagrams of at most so many nodes.
const MAX_POLYNOMIAL_NODES: usize = 2000;

#[derive(Clone, Copy)]
struct Formula {
    term: TermId,
    /// Occurrences of atoms. It saturates.
    literals: u32,
    /// Whether it needed xor or a case split, where a polynomial may be shorter.
    binate: bool,
}

/// How a node `(x, low, high)` is written with other functions `f` and `g`. The literal is `x` or `~x`.
#[derive(Clone, Copy)]
enum Shape {
    /// `f | g*literal`
    Or { positive: bool },
    /// `f * (g | literal)`
    And { positive: bool },
    /// `f + g*x`
    Xor,
    /// `f*~x | g*x`
    Cases,
}

pub(crate) struct Writer {
    xor: Head,
    /// Whether the user has a name for it.
    writes_xor: bool,
    connectives: Connectives,
    written: HashMap<u32, Formula>,
}

impl Writer {
    pub fn new(theory: &Theory, connectives: Connectives) -> Writer {
        Writer {
            xor: theory.sum,
            writes_xor: kind(theory).roles.contains(&Role::Sum),
            connectives,
            written: small_map(),
        }
    }

    /// The polynomial form, unless the factored form is much shorter. `atoms` maps atoms to their written forms.
    pub fn write(
        &mut self,
        diagrams: &mut TermDiagrams,
        function: u32,
        atoms: &HashMap<TermId, TermId>,
    ) -> Limited<TermId> {
        let atom = |atom: u32| atoms.get(&TermId(atom)).copied().unwrap_or(TermId(atom));
        let factored = self.factored(diagrams, function, &atom)?;
        let nodes = if factored.binate && self.writes_xor {
            diagrams.nodes_of(function, MAX_POLYNOMIAL_NODES)?
        } else {
            None
        };
        let Some(nodes) = nodes else { return Ok(factored.term) };
        let most = (factored.literals as usize * 3 / 2).min(4 * nodes.len() + 16);
        let Some(monomials) = polynomial(diagrams, function, most)? else { return Ok(factored.term) };
        let mut join = |head, parts: SmallVec<[Arg; 8]>, neutral| match parts[..] {
            [] => Arg::once(TermId(neutral)),
            [only] => only,
            _ => Arg::once(diagrams.nodes.space.store.app(head, &parts)),
        };
        let (and, one, zero) = (self.connectives.and, diagrams.one, diagrams.zero);
        let products = monomials
            .iter()
            .map(|factors| join(and, factors.iter().rev().map(|&x| Arg::once(atom(x))).collect(), one));
        let products = products.collect();
        Ok(join(self.xor, products, zero).term)
    }

    fn factored(
        &mut self,
        diagrams: &mut TermDiagrams,
        root: u32,
        atom: &impl Fn(u32) -> TermId,
    ) -> Limited<Formula> {
        for constant in [diagrams.zero, diagrams.one] {
            self.written.insert(constant, Formula { term: TermId(constant), literals: 0, binate: false });
        }
        let mut stack: SmallVec<[_; 16]> = smallvec![(root, None)];
        while let Some((function, plan)) = stack.pop() {
            diagrams.budget.tick()?;
            diagrams.nodes.check(32 * self.written.len(), diagrams.budget)?;
            match plan {
                None if self.written.contains_key(&function) => {}
                None => {
                    let (shape, f, g) = shape(diagrams, function, self.writes_xor)?;
                    stack.extend([(function, Some((shape, f, g))), (g, None), (f, None)]);
                }
                Some((shape, f, g)) => {
                    let (f, g, x) =
                        (self.written[&f], self.written[&g], atom(diagrams.nodes.split(function).0));
                    let term = self.combine(diagrams, shape, f.term, g.term, x);
                    let own = if matches!(shape, Shape::Cases) { 2 } else { 1 };
                    let binate = f.binate || g.binate || matches!(shape, Shape::Xor | Shape::Cases);
                    let literals = f.literals.saturating_add(g.literals).saturating_add(own);
                    self.written.insert(function, Formula { term, literals, binate });
                }
            }
        }
        Ok(self.written[&root])
    }

    fn combine(&self, diagrams: &mut TermDiagrams, shape: Shape, f: TermId, g: TermId, x: TermId) -> TermId {
        let literal =
            |diagrams: &mut TermDiagrams, positive| if positive { x } else { self.not(diagrams, x) };
        let (and, zero, one) = (self.connectives.and, diagrams.zero, diagrams.one);
        match shape {
            Shape::Or { positive } => {
                let literal = literal(diagrams, positive);
                let product = binary(diagrams, and, one, g, literal);
                self.or(diagrams, f, product)
            }
            Shape::And { positive } => {
                let literal = literal(diagrams, positive);
                let union = self.or(diagrams, g, literal);
                binary(diagrams, and, one, f, union)
            }
            Shape::Xor => {
                let product = binary(diagrams, and, one, g, x);
                binary(diagrams, self.xor, zero, f, product)
            }
            Shape::Cases => {
                let negative = literal(diagrams, false);
                let (low, high) = (binary(diagrams, and, one, f, negative), binary(diagrams, and, one, g, x));
                binary(diagrams, self.connectives.or_not.map_or(self.xor, |(or, _)| or), zero, low, high)
            }
        }
    }

    fn not(&self, diagrams: &mut TermDiagrams, term: TermId) -> TermId {
        match self.connectives.or_not {
            Some((_, not)) => diagrams.nodes.space.store.app(not, &[Arg::once(term)]),
            None => binary(diagrams, self.xor, diagrams.zero, term, TermId(diagrams.one)),
        }
    }

    fn or(&self, diagrams: &mut TermDiagrams, a: TermId, b: TermId) -> TermId {
        match self.connectives.or_not {
            Some((or, _)) => binary(diagrams, or, diagrams.zero, a, b),
            None if a.0 == diagrams.zero => b,
            None => {
                let (not_a, not_b) = (self.not(diagrams, a), self.not(diagrams, b));
                let neither = binary(diagrams, self.connectives.and, diagrams.one, not_a, not_b);
                self.not(diagrams, neither)
            }
        }
    }
}

/// `a` and `b` under an operation, leaving `a` out if it is the neutral element.
fn binary(diagrams: &mut TermDiagrams, head: Head, neutral: u32, a: TermId, b: TermId) -> TermId {
    if a.0 == neutral { b } else { diagrams.nodes.space.store.app(head, &[Arg::once(a), Arg::once(b)]) }
}

fn shape(diagrams: &mut TermDiagrams, function: u32, writes_xor: bool) -> Limited<(Shape, u32, u32)> {
    let (_, low, high) = diagrams.nodes.split(function);
    let (zero, one) = (diagrams.zero, diagrams.one);
    let size = |diagrams: &TermDiagrams, function| diagrams.nodes.space.store.size(TermId(function));
    for (positive, less, more) in [(true, low, high), (false, high, low)] {
        if less == zero || more == one {
            return Ok((Shape::Or { positive }, less, more));
        }
    }
    if size(diagrams, function) > MAX_FACTORED {
        return Ok(if writes_xor && diagrams.not(low)? == high {
            (Shape::Xor, low, one)
        } else {
            (Shape::Cases, low, high)
        });
    }
    let both = diagrams.and(low, high)?;
    if both == low || both == high {
        let (positive, less, more) = if both == low { (true, low, high) } else { (false, high, low) };
        if size(diagrams, less) <= size(diagrams, more) {
            return Ok((Shape::Or { positive }, less, diagrams.restrict(more, less)?));
        }
        let outside = diagrams.not(more)?;
        return Ok((Shape::And { positive }, more, diagrams.restrict(less, outside)?));
    }
    if !writes_xor {
        return Ok((Shape::Cases, low, high));
    }
    let difference = diagrams.xor(low, high)?;
    let shorter = size(diagrams, difference) <= size(diagrams, high);
    Ok(if shorter { (Shape::Xor, low, difference) } else { (Shape::Cases, low, high) })
}

type Factors = SmallVec<[u32; 4]>;

/// The monomials of the polynomial form, or `None` if they have more than `most` factors in all.
fn polynomial(diagrams: &mut TermDiagrams, root: u32, most: usize) -> Limited<Option<Vec<Factors>>> {
    let (mut monomials, mut length) = (Vec::new(), 0);
    let mut stack = vec![(root, Factors::new())];
    while let Some((function, factors)) = stack.pop() {
        diagrams.budget.spend(1 + factors.len())?;
        if function == diagrams.one {
            length += factors.len().max(1);
            if length > most {
                return Ok(None);
            }
            monomials.push(factors);
        } else if function != diagrams.zero {
            let (atom, low, high) = diagrams.nodes.split(function);
            stack.push((diagrams.xor(low, high)?, factors.iter().copied().chain([atom]).collect()));
            stack.push((low, factors));
        }
    }
    // The constant term reads best at the end.
    let constant = usize::from(monomials.first().is_some_and(Factors::is_empty));
    monomials.rotate_left(constant);
    Ok(Some(monomials))
}
