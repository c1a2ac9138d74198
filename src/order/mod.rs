//! Reduction orders that respect commutativity and associativity: Rubio's AC-RPO, and the AC-KBO of Yamada,
//! Winkler, Hirokawa and Middeldorp.

mod comparison;
mod degree;
mod measure;

use std::cmp::Ordering;

use comparison::{Comparison, Halt};
use measure::Measures;

use crate::budget::{Budget, Limited};
use crate::error::Error;
use crate::hash::HashMap;
use crate::term::signature::Signature;
use crate::term::{Class, Head, Store, TermId};
use crate::theory::{Env, Workspace};

/// Answers that are kept from one comparison to the next, at most.
const MAX_REMEMBERED: usize = 1 << 18;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Rpo,
    Kbo,
    /// Degrees first and RPO among equals, where a sum's degree is that of its highest summand. It orients
    /// distributivity as RPO does, yet ranks monomials by length. AC symbols come last in its precedence.
    Graded,
}

/// The precedence and the weights.
#[derive(Clone)]
struct Parameters {
    kind: Kind,
    /// By symbol: its height among the listed symbols, or 0.
    heights: Vec<u32>,
    weights: Vec<u32>,
    /// Whether frozen variables are constants, ordered by number.
    orders_frozen: bool,
}

impl Parameters {
    #[inline]
    fn rank(&self, store: &Store, term: TermId) -> u64 {
        let head = store.head(term);
        if head.is_numbered() {
            return 2 << 32 | u64::from(store.number(term));
        }
        let tier = if self.kind == Kind::Graded && head.class() == Class::Ac { 0 } else { 3 };
        match self.heights.get(head.index()) {
            Some(&height) if height > 0 => (tier + 1) << 32 | u64::from(height),
            _ => tier << 32 | head.index() as u64,
        }
    }

    #[inline]
    fn weight(&self, head: Head) -> u64 {
        if head.is_numbered() { 1 } else { self.weights.get(head.index()).map_or(1, |&weight| weight.into()) }
    }

    #[inline]
    fn is_variable(&self, head: Head) -> bool {
        head.is_numbered() && !(self.orders_frozen && head.class() == Class::Frozen)
    }
}

/// An order on the normal forms of a workspace. It is total on ground terms.
#[derive(Clone)]
pub(crate) struct Order {
    parameters: Parameters,
    /// Whether what is known of terms lasts from one comparison to the next.
    remembers: bool,
    /// That of the workspace, which changes when it is rolled back.
    epoch: u64,
    measures: Measures,
    known: HashMap<(TermId, TermId), bool>,
}

impl Order {
    /// `precedence` lists symbols from the greatest down. The others are below, a later one above an earlier.
    /// Variables weigh 1, and so does a symbol that has no entry in `weights`.
    pub fn new(
        kind: Kind,
        precedence: &[Head],
        weights: &[(Head, u32)],
        signature: &Signature,
    ) -> Result<Order, Error> {
        let name = |head: Head| &signature.symbol(head).spelling;
        let listed = precedence.iter().chain(weights.iter().map(|(head, _)| head));
        let len = listed.map(|head| head.index() + 1).max().unwrap_or(0);
        let mut parameters =
            Parameters { kind, heights: vec![0; len], weights: vec![1; len], orders_frozen: false };
        for (&head, height) in precedence.iter().rev().zip(1..) {
            if std::mem::replace(&mut parameters.heights[head.index()], height) > 0 {
                return Err(Error::invalid(format!("{} is in the precedence twice", name(head))));
            }
        }
        if kind == Kind::Rpo && !weights.is_empty() {
            return Err(Error::invalid("RPO takes no weights; KBO does"));
        }
        let mut is_weighed = vec![false; len];
        for &(head, weight) in weights {
            let arity = signature.symbol(head).arity;
            if std::mem::replace(&mut is_weighed[head.index()], true) {
                return Err(Error::invalid(format!("{} is given two weights", name(head))));
            } else if weight == 0 && arity == 0 {
                return Err(Error::invalid(format!("the constant {} must weigh at least 1", name(head))));
            } else if weight == 0 && arity == 1 && kind == Kind::Kbo && precedence.first() != Some(&head) {
                let message =
                    format!("the unary {} can weigh 0 only if it is first in the precedence", name(head));
                return Err(Error::invalid(message));
            }
            parameters.weights[head.index()] = weight;
        }
        Ok(Order {
            parameters,
            remembers: false,
            epoch: 0,
            measures: Measures::default(),
            known: HashMap::default(),
        })
    }

    /// A copy that keeps what it learns about terms. It must stay with one workspace.
    pub fn remembering(&self) -> Order {
        let parameters = self.parameters.clone();
        Order {
            parameters,
            remembers: true,
            epoch: 0,
            measures: Measures::default(),
            known: HashMap::default(),
        }
    }

    /// The order for the ground instance in which each frozen variable is a constant of its own.
    pub fn with_frozen_as_constants(mut self) -> Order {
        self.parameters.orders_frozen = true;
        self.forget();
        self
    }

    fn forget(&mut self) {
        self.measures.forget();
        if self.known.capacity() > 1 << 8 {
            self.known = HashMap::default();
        } else {
            self.known.clear();
        }
    }

    /// Whether `left` is greater than `right`, and so is every instance. Bindings are ignored.
    pub fn greater(
        &mut self,
        space: &mut Workspace,
        env: &Env,
        left: TermId,
        right: TermId,
    ) -> Limited<bool> {
        if !self.remembers || std::mem::replace(&mut self.epoch, space.epoch()) != space.epoch() {
            self.forget();
        } else if self.known.len() > MAX_REMEMBERED {
            self.known.clear();
        }
        let Order { parameters, measures, known, .. } = self;
        let mut comparison = Comparison::new(parameters, measures, known, space, env);
        // A comparison that gets too deep names the pair that it needs, and starts again once that is known.
        let (mut pair, mut waiting) = ((left, right), Vec::new());
        loop {
            match comparison.greater(pair.0, pair.1, 0) {
                Ok(answer) => match waiting.pop() {
                    Some(outer) => pair = outer,
                    None => return Ok(answer),
                },
                Err(Halt::Needs(inner)) => waiting.push(std::mem::replace(&mut pair, inner)),
                Err(Halt::Limit(limit)) => return Err(limit),
            }
        }
    }

    /// `None` if neither term is greater and they are not equal.
    pub fn compare(
        &mut self,
        space: &mut Workspace,
        env: &Env,
        left: TermId,
        right: TermId,
    ) -> Limited<Option<Ordering>> {
        Ok(if left == right {
            Some(Ordering::Equal)
        } else if self.greater(space, env, left, right)? {
            Some(Ordering::Greater)
        } else {
            self.greater(space, env, right, left)?.then_some(Ordering::Less)
        })
    }
}

/// Whether the orders respect the symbol's theory.
pub(crate) fn can_order(head: Head) -> bool {
    head.is_numbered() || matches!(head.class(), Class::Free | Class::Comm | Class::Ac)
}

/// Refuses terms with a symbol whose theory the orders do not respect.
pub(crate) fn check_symbols(
    signature: &Signature,
    store: &Store,
    roots: &[TermId],
    budget: &Budget,
) -> Result<(), Error> {
    let subterms = store.subterms(roots.iter().copied(), |_| true, budget)?;
    match subterms.into_iter().rev().map(|term| store.head(term)).find(|&head| !can_order(head)) {
        None => Ok(()),
        Some(head) => Err(Error::invalid(format!(
            "RPO and KBO respect only the theories comm and ac, and {} belongs to another; \
             declare one of those, and give the other laws as equations",
            signature.symbol(head).spelling
        ))),
    }
}
