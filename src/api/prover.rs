//! Orders and overlaps: what a host needs for inferences with equality.

use std::cmp::Ordering;

use super::{Context, Solutions, Source, Symbol, Term};
use crate::budget::{Budget, Limited};
use crate::complete::equations::Equations;
use crate::complete::overlap::{Overlap, Overlaps, Top};
use crate::error::{Error, ErrorKind};
use crate::hash::HashMap;
use crate::order::{Kind, Order, check_symbols};
use crate::term::{Scoped, Store, TermId};
use crate::theory::{Env, Imported, Workspace};

/// A handle has its kind above these bits, and above that the context's tag.
const NUMBER_MASK: u64 = (1 << 43) - 1;
const ORDER_KIND: u64 = 0b011 << 43;

/// A family of reduction orders. Both respect commutativity and associativity, and are total on ground terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OrderKind {
    /// The recursive path order, which compares a free symbol's arguments from the left.
    Rpo,
    /// The Knuth-Bendix order.
    Kbo,
}

/// A reduction order of one [`Context`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(transparent)]
pub struct OrderId(u64);

impl OrderId {
    /// The handle as a number, which is neither 0 nor above 2^62 - 1.
    pub fn to_bits(self) -> u64 {
        self.0
    }

    /// The handle with this number. A context checks every handle that it is given.
    pub fn from_bits(bits: u64) -> OrderId {
        OrderId(bits)
    }

    fn unknown(self) -> Error {
        Error::new(
            ErrorKind::Handle,
            format!("{:#x} is not an order of this context, or has been freed", self.0),
        )
    }
}

#[derive(Default)]
pub(crate) struct State {
    orders: HashMap<OrderId, Order>,
    orders_made: u64,
    /// Where terms are compared.
    space: Workspace,
    imported: Imported,
    /// The sets that `equations` statements have declared.
    pub equations: HashMap<String, Equations>,
}

impl State {
    pub fn order(&self, order: OrderId) -> Result<&Order, Error> {
        self.orders.get(&order).ok_or_else(|| order.unknown())
    }
}

impl Context {
    /// A reduction order. `precedence` lists symbols from the greatest down; the others are below those, a newer
    /// one above an older. Only a KBO takes `weights`. Other symbols weigh 1, and so do variables. A constant cannot
    /// weigh 0, and a unary symbol only if it is first in the precedence.
    ///
    /// ```
    /// use std::cmp::Ordering;
    /// use eunify::{Context, OrderKind, Theory};
    ///
    /// let mut context = Context::new();
    /// context.declare(&Theory::ac("+"))?;
    /// let precedence = [context.symbol("h", 1)?, context.symbol("+", 2)?];
    /// let order = context.new_order(OrderKind::Rpo, &precedence, &[])?;
    /// let (left, right) = (context.parse("h(X0 + X1)")?, context.parse("h(X1) + h(X0)")?);
    /// assert_eq!(context.compare(order, left, right)?, Some(Ordering::Greater));
    /// # Ok::<(), eunify::Error>(())
    /// ```
    pub fn new_order(
        &mut self,
        kind: OrderKind,
        precedence: &[Symbol],
        weights: &[(Symbol, u32)],
    ) -> Result<OrderId, Error> {
        let (signature, state) = (&self.solver.signature, &mut self.prover);
        let head = |symbol| self.host.head(signature, symbol);
        let precedence = precedence.iter().map(|&symbol| head(symbol)).collect::<Result<Vec<_>, _>>()?;
        let weights = weights.iter().map(|&(symbol, weight)| Ok((head(symbol)?, weight)));
        let kind = if kind == OrderKind::Rpo { Kind::Rpo } else { Kind::Kbo };
        let order = Order::new(kind, &precedence, &weights.collect::<Result<Vec<_>, Error>>()?, signature)?;
        state.orders_made += 1;
        let handle = OrderId(self.host.high_tag() >> 2 | ORDER_KIND | state.orders_made & NUMBER_MASK);
        state.orders.insert(handle, order);
        Ok(handle)
    }

    /// Frees an order. Rule sets and streams that use it go on.
    pub fn free_order(&mut self, order: OrderId) -> Result<(), Error> {
        self.prover.orders.remove(&order).map(drop).ok_or_else(|| order.unknown())
    }

    /// How two terms compare, for all values of their variables. `None` says that the order cannot tell.
    ///
    /// Symbols of theories other than `comm` and `ac` are refused.
    pub fn compare(&mut self, order: OrderId, left: Term, right: Term) -> Result<Option<Ordering>, Error> {
        let (terms, budget) = ([self.host.id(left)?, self.host.id(right)?], self.solver.budget());
        let (env, store, State { orders, space, imported, .. }) =
            (&self.solver.env(&budget), &self.host.store, &mut self.prover);
        let order = orders.get_mut(&order).ok_or_else(|| order.unknown())?;
        check_symbols(env.signature, store, &terms, &budget)?;
        if space.is_bloated() {
            *space = Workspace::default();
        }
        space.clear();
        imported.clear();
        let mut import = |term| {
            space.import(
                env,
                store,
                Scoped::new(term, 0),
                imported,
                |term| term,
                |space, _| space.new_variable(),
            )
        };
        let (left, right) = (import(terms[0])?, import(terms[1])?);
        Ok(order.compare(space, env, left, right)?)
    }

    /// The overlaps of the equation `from`, read from left to right, into the subterms of `into.0` that are not
    /// variables. A side that is an AC sum also overlaps as part of a longer sum. `from` is in scope 0 and `into` in
    /// scope 1.
    ///
    /// Each solution has three [terms](Solutions::term): the peak, which is an instance of `into.0` and perhaps
    /// more summands; the peak rewritten by `from`; and the peak rewritten by `into`. The last two are the critical
    /// pair. To paramodulate into a literal, give its atom twice.
    ///
    /// With an order, an overlap is left out if either equation would go from a smaller term to a greater one.
    /// Symbols of theories other than `comm` and `ac` are refused.
    ///
    /// ```
    /// let mut context = eunify::Context::new();
    /// context.declare(&eunify::Theory::ac("+"))?;
    /// let from = (context.parse("a + b")?, context.parse("d")?);
    /// let into = (context.parse("a + c")?, context.parse("e")?);
    /// let mut overlaps = context.overlaps(from, into, None)?;
    /// assert!(overlaps.advance());
    /// let pair = [overlaps.term(1)?, overlaps.term(2)?];
    /// assert!(!overlaps.advance());
    /// drop(overlaps);
    /// let expected = [context.parse("c + d")?, context.parse("b + e")?];
    /// assert!(context.equal(pair[0], expected[0])? && context.equal(pair[1], expected[1])?);
    /// # Ok::<(), eunify::Error>(())
    /// ```
    pub fn overlaps(
        &mut self,
        from: (Term, Term),
        into: (Term, Term),
        order: Option<OrderId>,
    ) -> Result<Solutions<'_>, Error> {
        let sides = |(left, right)| Ok::<_, Error>([self.host.id(left)?, self.host.id(right)?]);
        let (equations, budget) = ([sides(from)?, sides(into)?], self.solver.budget());
        let order = order.map(|order| self.prover.order(order).cloned()).transpose()?;
        check_symbols(&self.solver.signature, &self.host.store, equations.as_flattened(), &budget)?;
        self.solver.check_sorts()?;
        let kept = [0, 1].map(|scope| equations[scope].map(|side| Scoped::new(side, scope as u32)).into());
        let source = OverlapSource { unopened: Some(equations), order, ..OverlapSource::default() };
        Ok(self.open_source(Box::new(source), &kept))
    }
}

#[derive(Default)]
struct OverlapSource {
    /// The host's equations, until the work on them has begun.
    unopened: Option<[[TermId; 2]; 2]>,
    order: Option<Order>,
    overlaps: Overlaps,
    /// An overlap that a limit has kept from being given.
    pending: Option<Overlap>,
    terms: Vec<TermId>,
    values: HashMap<Scoped, TermId>,
}

impl OverlapSource {
    /// Fills in the terms and the values, unless the order rules the overlap out.
    fn take(&mut self, env: &Env, overlap: Overlap) -> Limited<bool> {
        let (equations, variables) = (self.overlaps.equations(), self.overlaps.variables.clone());
        let space = self.overlaps.space_mut();
        for [left, right] in equations {
            let Some(order) = &mut self.order else { break };
            let (left, right) = (space.resolve(env, left)?, space.resolve(env, right)?);
            if order.greater(space, env, right, left)? {
                return Ok(false);
            }
        }
        let terms =
            [overlap.peak, overlap.pair[0], overlap.pair[1]].into_iter().map(|term| space.resolve(env, term));
        self.terms = terms.collect::<Limited<_>>()?;
        let values =
            variables.into_iter().map(|(origin, variable)| Ok((origin, space.resolve(env, variable)?)));
        self.values = values.collect::<Limited<_>>()?;
        Ok(true)
    }
}

impl Source for OverlapSource {
    fn advance(&mut self, context: &mut Context, budget: &Budget) -> Limited<bool> {
        let env = &context.solver.env(budget);
        if let Some([from, into]) = self.unopened {
            self.overlaps.open(env, &context.host.store, from, into, Top::All)?;
            self.unopened = None;
            budget.note_progress();
        }
        loop {
            if self.pending.is_none() {
                self.pending = self.overlaps.advance(env)?;
            }
            let Some(overlap) = self.pending else { return Ok(false) };
            let is_taken = self.take(env, overlap)?;
            self.pending = None;
            budget.note_progress();
            if is_taken {
                return Ok(true);
            }
        }
    }

    fn is_incomplete(&self) -> bool {
        self.overlaps.is_incomplete
    }

    fn store(&self) -> &Store {
        &self.overlaps.space().store
    }

    fn value(&self, variable: Scoped) -> Option<TermId> {
        self.values.get(&variable).copied()
    }

    fn terms(&self) -> &[TermId] {
        &self.terms
    }
}
