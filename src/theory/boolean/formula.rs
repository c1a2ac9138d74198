//! Writes a decision diagram as a short formula. The formula depends on the diagram alone.

use smallvec::{SmallVec, smallvec};

use crate::budget::Limited;
use crate::engine::boolean::{Diagrams, Nodes};
use crate::hash::HashMap;
use crate::term::signature::{Connectives, Role, Theory};
use crate::term::{Arg, Head, Store, TermId};
use crate::theory::kinds::kind;

/// Beyond this size as a tree, a diagram is written node by node. Looking for factors makes new functions,
/// which share nothing.
const MAX_FACTORED: u32 = 3000;
/// The polynomial form is tried on diagrams of at most so many nodes.
const MAX_POLYNOMIAL_NODES: usize = 2000;
/// A polynomial may have so many factors, and four more for each node.
const FEW_FACTORS: usize = 16;
/// More functions than this share enough parts to be worth remembering, however small they are.
const FEW_FUNCTIONS: usize = 5;

/// Nodes whose functions can be written.
pub(crate) trait Writing: Nodes {
    /// Where the formulas go.
    fn store(&mut self) -> &mut Store;

    /// The symbols in the function's diagram as a tree.
    fn size(&self, function: u32) -> u32;

    #[inline]
    fn is_large(&self, function: u32) -> bool {
        self.size(function) > MAX_FACTORED
    }
}

/// What decides between a factored formula and the polynomial.
#[derive(Clone, Copy, Default)]
struct Length {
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

impl Shape {
    #[inline]
    fn length(self, f: Length, g: Length) -> Length {
        let own = if matches!(self, Shape::Cases) { 2 } else { 1 };
        Length {
            literals: f.literals.saturating_add(g.literals).saturating_add(own),
            binate: f.binate || g.binate || matches!(self, Shape::Xor | Shape::Cases),
        }
    }
}

pub(crate) struct Writer {
    xor: Head,
    /// Whether the user has a name for it.
    writes_xor: bool,
    connectives: Connectives,
    zero: TermId,
    one: TermId,
    /// How many functions it has been given.
    functions: usize,
    /// The factored formulas of those functions and of their parts, but for the first few tiny ones.
    written: HashMap<u32, (TermId, Length)>,
}

impl Writer {
    #[inline]
    pub fn new(store: &mut Store, theory: &Theory, connectives: Connectives) -> Writer {
        let [zero, one] =
            [theory.zero.unwrap_or(connectives.one), connectives.one].map(|head| store.constant(head));
        let writes_xor = kind(theory).roles.contains(&Role::Sum);
        Writer {
            xor: theory.sum,
            writes_xor,
            connectives,
            zero,
            one,
            functions: 0,
            written: HashMap::default(),
        }
    }

    /// The polynomial form, unless the factored form is much shorter. `atom` gives an atom's written form.
    pub fn write<N: Writing>(
        &mut self,
        diagrams: &mut Diagrams<N>,
        function: u32,
        atom: &impl Fn(u32) -> TermId,
    ) -> Limited<TermId> {
        self.functions += 1;
        if !diagrams.nodes.is_tiny(function) || self.functions > FEW_FUNCTIONS {
            let (factored, length) = self.factored(diagrams, function, atom)?;
            return Ok(self.polynomial(diagrams, function, length, atom)?.unwrap_or(factored));
        }
        let length = self.tiny_length(diagrams, function)?;
        match self.polynomial(diagrams, function, length, atom)? {
            Some(polynomial) => Ok(polynomial),
            None => self.tiny_factored(diagrams, function, atom),
        }
    }

    /// Tiny functions have a few atoms, and the recursion is only that deep.
    fn tiny_length<N: Writing>(&self, diagrams: &mut Diagrams<N>, function: u32) -> Limited<Length> {
        if diagrams.is_constant(function) {
            return Ok(Length::default());
        }
        let (shape, f, g) = self.shape(diagrams, function)?;
        Ok(shape.length(self.tiny_length(diagrams, f)?, self.tiny_length(diagrams, g)?))
    }

    fn tiny_factored<N: Writing>(
        &self,
        diagrams: &mut Diagrams<N>,
        function: u32,
        atom: &impl Fn(u32) -> TermId,
    ) -> Limited<TermId> {
        if diagrams.is_constant(function) {
            return Ok(if function == diagrams.zero { self.zero } else { self.one });
        }
        let ((shape, f, g), x) = (self.shape(diagrams, function)?, atom(diagrams.nodes.split(function).0));
        let (f, g) = (self.tiny_factored(diagrams, f, atom)?, self.tiny_factored(diagrams, g, atom)?);
        Ok(self.combine(diagrams.nodes.store(), shape, f, g, x))
    }

    fn factored<N: Writing>(
        &mut self,
        diagrams: &mut Diagrams<N>,
        root: u32,
        atom: &impl Fn(u32) -> TermId,
    ) -> Limited<(TermId, Length)> {
        if self.written.is_empty() {
            self.written.reserve(100);
            self.written.insert(diagrams.zero, (self.zero, Length::default()));
            self.written.insert(diagrams.one, (self.one, Length::default()));
        }
        let mut stack: SmallVec<[_; 16]> = smallvec![(root, None)];
        while let Some((function, plan)) = stack.pop() {
            diagrams.budget.tick()?;
            diagrams.nodes.check(32 * self.written.len(), diagrams.budget)?;
            match plan {
                None if self.written.contains_key(&function) => {}
                None => {
                    let (shape, f, g) = self.shape(diagrams, function)?;
                    stack.extend([(function, Some((shape, f, g))), (g, None), (f, None)]);
                }
                Some((shape, f, g)) => {
                    let (f, g, x) =
                        (self.written[&f], self.written[&g], atom(diagrams.nodes.split(function).0));
                    let term = self.combine(diagrams.nodes.store(), shape, f.0, g.0, x);
                    self.written.insert(function, (term, shape.length(f.1, g.1)));
                }
            }
        }
        Ok(self.written[&root])
    }

    fn combine(&self, store: &mut Store, shape: Shape, f: TermId, g: TermId, x: TermId) -> TermId {
        let literal = |store: &mut Store, positive| if positive { x } else { self.not(store, x) };
        let (and, zero, one) = (self.connectives.and, self.zero, self.one);
        match shape {
            Shape::Or { positive } => {
                let literal = literal(store, positive);
                let product = binary(store, and, one, g, literal);
                self.or(store, f, product)
            }
            Shape::And { positive } => {
                let literal = literal(store, positive);
                let union = self.or(store, g, literal);
                binary(store, and, one, f, union)
            }
            Shape::Xor => {
                let product = binary(store, and, one, g, x);
                binary(store, self.xor, zero, f, product)
            }
            Shape::Cases => {
                let negative = literal(store, false);
                let (low, high) = (binary(store, and, one, f, negative), binary(store, and, one, g, x));
                binary(store, self.connectives.or_not.map_or(self.xor, |(or, _)| or), zero, low, high)
            }
        }
    }

    fn not(&self, store: &mut Store, term: TermId) -> TermId {
        match self.connectives.or_not {
            Some((_, not)) => store.app(not, &[Arg::once(term)]),
            None => binary(store, self.xor, self.zero, term, self.one),
        }
    }

    fn or(&self, store: &mut Store, a: TermId, b: TermId) -> TermId {
        match self.connectives.or_not {
            Some((or, _)) => binary(store, or, self.zero, a, b),
            None if a == self.zero => b,
            None => {
                let (not_a, not_b) = (self.not(store, a), self.not(store, b));
                let neither = binary(store, self.connectives.and, self.one, not_a, not_b);
                self.not(store, neither)
            }
        }
    }

    #[inline]
    fn shape<N: Writing>(&self, diagrams: &mut Diagrams<N>, function: u32) -> Limited<(Shape, u32, u32)> {
        let (_, low, high) = diagrams.nodes.split(function);
        for (positive, less, more) in [(true, low, high), (false, high, low)] {
            if less == diagrams.zero || more == diagrams.one {
                return Ok((Shape::Or { positive }, less, more));
            }
        }
        if diagrams.nodes.is_large(function) {
            let is_xor = self.writes_xor && diagrams.are_opposite(low, high)?;
            return Ok(if is_xor { (Shape::Xor, low, diagrams.one) } else { (Shape::Cases, low, high) });
        }
        let both = diagrams.and(low, high)?;
        if both == low || both == high {
            let (positive, less, more) = if both == low { (true, low, high) } else { (false, high, low) };
            if diagrams.nodes.size(less) <= diagrams.nodes.size(more) {
                return Ok((Shape::Or { positive }, less, diagrams.restrict(more, less)?));
            }
            let outside = diagrams.not(more)?;
            return Ok((Shape::And { positive }, more, diagrams.restrict(less, outside)?));
        }
        if !self.writes_xor {
            return Ok((Shape::Cases, low, high));
        }
        let difference = diagrams.xor(low, high)?;
        let shorter = diagrams.nodes.size(difference) <= diagrams.nodes.size(high);
        Ok(if shorter { (Shape::Xor, low, difference) } else { (Shape::Cases, low, high) })
    }

    /// The polynomial form, unless it is much longer than the factored form or the diagram.
    fn polynomial<N: Writing>(
        &self,
        diagrams: &mut Diagrams<N>,
        root: u32,
        factored: Length,
        atom: &impl Fn(u32) -> TermId,
    ) -> Limited<Option<TermId>> {
        let mut most = factored.literals as usize * 3 / 2;
        if !factored.binate || !self.writes_xor {
            return Ok(None);
        } else if most > FEW_FACTORS {
            let Some(nodes) = diagrams.nodes_of(root, MAX_POLYNOMIAL_NODES)? else { return Ok(None) };
            most = most.min(4 * nodes.len() + FEW_FACTORS);
        }
        // The factors of all monomials, with where each monomial ends.
        let (mut factors, mut ends, mut length) =
            (SmallVec::<[Arg; 16]>::new(), SmallVec::<[usize; 8]>::new(), 0);
        // The stack holds functions, each with the length of the path to it and the factor that it adds.
        let (mut path, mut stack) = (SmallVec::<[u32; 8]>::new(), SmallVec::<[_; 8]>::new());
        let mut function = root;
        loop {
            diagrams.budget.spend(1 + path.len())?;
            if !diagrams.is_constant(function) {
                let (top, low, high) = diagrams.nodes.split(function);
                stack.push((diagrams.xor(low, high)?, path.len(), top));
                function = low;
                continue;
            } else if function == diagrams.one {
                length += path.len().max(1);
                if length > most {
                    return Ok(None);
                }
                path.iter().rev().for_each(|&factor| factors.push(Arg::once(atom(factor))));
                ends.push(factors.len());
            }
            let Some((next, depth, factor)) = stack.pop() else { break };
            path.truncate(depth);
            path.push(factor);
            function = next;
        }
        let (store, mut monomials, mut start) = (diagrams.nodes.store(), SmallVec::<[Arg; 8]>::new(), 0);
        for &end in &ends {
            monomials.push(join(store, self.connectives.and, &factors[start..end], self.one));
            start = end;
        }
        if ends.first() == Some(&0) {
            // The constant term reads best at the end.
            monomials.rotate_left(1);
        }
        Ok(Some(join(store, self.xor, &monomials, self.zero).term))
    }
}

#[inline]
fn join(store: &mut Store, head: Head, parts: &[Arg], neutral: TermId) -> Arg {
    match *parts {
        [] => Arg::once(neutral),
        [only] => only,
        _ => Arg::once(store.app(head, parts)),
    }
}

/// `a` and `b` under an operation, leaving `a` out if it is the neutral element.
fn binary(store: &mut Store, head: Head, neutral: TermId, a: TermId, b: TermId) -> TermId {
    if a == neutral { b } else { store.app(head, &[Arg::once(a), Arg::once(b)]) }
}
