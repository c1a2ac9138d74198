//! The choices that steer a saturation, and the schedule of them that serves all problems.

use super::group::Group;
use super::precedence::Shapes;
use super::problem::Problem;
use super::weight::SYMBOL;
use crate::error::Error;
use crate::order::{Kind, Order};
use crate::term::Head;
use crate::theory::Env;

/// Weights are on the scale of [`SYMBOL`].
#[derive(Clone, Copy)]
pub(super) struct Tactics {
    pub kind: Kind,
    pub names_goals: bool,
    /// Whether it starts with ground instances of the axioms too. Only a strategy in a group can.
    pub takes_instances: bool,
    /// Its part of the steps, beside the others of a schedule.
    pub share: u64,

    /// Two equations are overlapped once this share of their weights is less than the lightest candidate's. At 0
    /// each new equation meets all others at once, as in a given-clause loop.
    pub pair_percent: u32,
    /// One in so many turns goes to the oldest pair, or the oldest candidate. At 0 none does.
    pub turns_per_oldest: [u32; 2],

    /// The heavier side's share in the weight of an equation.
    pub heavier_percent: u32,
    pub variable: u32,
    /// Added when a variable comes again.
    pub repeated_variable: u32,
    /// What a compound subterm weighs when it comes again. `None` counts it in full.
    pub repeat: Option<u32>,
    /// Added each time that the distance from the axioms doubles.
    pub depth: u32,
    /// A critical pair waits unnormalised if this share of its weight is above all that have had their turn.
    pub lazy_percent: u32,

    /// As the setting of that name.
    pub cheap_ac: u32,
    /// How many unifiers of one problem are looked at.
    pub max_unifiers: u32,
    /// How many of the two equations of an overlap may be extended.
    pub extensions: u32,
    /// Whether the subterms that a unifier has put into an equation are closed to overlaps.
    pub is_basic: bool,
}

/// For completion, where every critical pair must be looked at in the end.
const THOROUGH: Tactics = Tactics {
    kind: Kind::Rpo,
    names_goals: false,
    takes_instances: false,
    share: 1,
    pair_percent: 50,
    turns_per_oldest: [0; 2],
    heavier_percent: 50,
    variable: SYMBOL,
    repeated_variable: 0,
    repeat: None,
    depth: 0,
    lazy_percent: 0,
    cheap_ac: 0,
    max_unifiers: 64,
    extensions: 2,
    is_basic: false,
};

/// For proving, where few overlaps of many equations do more than all overlaps of few.
const HASTY: Tactics = Tactics {
    kind: Kind::Kbo,
    share: 3,
    pair_percent: 75,
    heavier_percent: 80,
    depth: 4,
    cheap_ac: 1,
    max_unifiers: 4,
    ..THOROUGH
};

/// Where the axioms make an abelian group.
const IN_A_GROUP: [Tactics; 2] = [
    Tactics { kind: Kind::Graded, share: 6, heavier_percent: 95, max_unifiers: 64, ..HASTY },
    // A Gröbner basis of ground instances.
    Tactics {
        kind: Kind::Graded,
        takes_instances: true,
        share: 8,
        pair_percent: 12,
        heavier_percent: 99,
        repeated_variable: 6,
        lazy_percent: 100,
        cheap_ac: 1,
        ..THOROUGH
    },
];

/// Heads for the goal, by naming its subterms.
const TO_THE_GOAL: Tactics = Tactics {
    names_goals: true,
    pair_percent: 65,
    variable: 3,
    repeat: Some(SYMBOL),
    lazy_percent: 60,
    extensions: 1,
    ..HASTY
};

/// Takes no extensions, which in a lattice give most of the overlaps and few of the proofs.
const UNEXTENDED: Tactics = Tactics { max_unifiers: 2, extensions: 0, lazy_percent: 50, ..HASTY };

const GENERAL: [Tactics; 5] = [
    Tactics {
        kind: Kind::Rpo,
        heavier_percent: 50,
        variable: 2,
        depth: 0,
        max_unifiers: 8,
        lazy_percent: 60,
        ..HASTY
    },
    TO_THE_GOAL,
    UNEXTENDED,
    Tactics { names_goals: true, share: 2, ..UNEXTENDED },
    // In the manner of EQP: light pairs first, and basic superposition.
    Tactics {
        pair_percent: 100,
        heavier_percent: 50,
        variable: 2,
        lazy_percent: 80,
        extensions: 1,
        is_basic: true,
        ..HASTY
    },
];

pub(super) struct Strategy {
    pub tactics: Tactics,
    pub order: Order,
    /// The least constant.
    pub least: Option<Head>,
    /// The group that is built in.
    pub group: Option<Group>,
    /// The symbols that ground instances are made of.
    pub generators: Vec<Head>,
}

impl Strategy {
    /// The strategy for completing by an order.
    pub fn new(env: &Env, kind: Kind, order: Order, precedence: &[Head]) -> Strategy {
        let least = precedence.iter().rev().copied().find(|&head| env.signature.symbol(head).arity == 0);
        Strategy { tactics: Tactics { kind, ..THOROUGH }, order, least, group: None, generators: Vec::new() }
    }

    /// Whether the order is known to be a reduction order, and the equations are taken as they are.
    pub fn can_converge(&self) -> bool {
        self.tactics.kind != Kind::Graded && self.group.is_none()
    }
}

/// The strategies that take turns on a problem. They depend on the shapes of its axioms alone.
pub(super) fn schedule(env: &Env, problem: &Problem) -> Result<Vec<Strategy>, Error> {
    let shapes = Shapes::of(env, problem)?;
    let strategy = |tactics: Tactics, group| {
        let precedence = shapes.precedence(env, tactics.kind, group);
        let order = shapes.order(env, problem, tactics.kind, &precedence)?;
        Ok::<_, Error>(Strategy {
            tactics,
            group,
            generators: shapes.generators(problem),
            ..Strategy::new(env, tactics.kind, order, &precedence)
        })
    };
    let mut chosen = vec![(THOROUGH, None)];
    match shapes.group {
        Some(group) => chosen.extend(
            IN_A_GROUP.map(|tactics| (tactics, Some(group))).into_iter().chain([(TO_THE_GOAL, None)]),
        ),
        None => chosen.extend(GENERAL.map(|tactics| (tactics, None))),
    }
    chosen.into_iter().map(|(tactics, group)| strategy(tactics, group)).collect()
}
