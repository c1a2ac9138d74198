//! The choices that steer a saturation, and the schedule of them that serves all problems.

use super::group::Group;
use super::precedence::Shapes;
use super::problem::Problem;
use super::weight::SYMBOL;
use crate::error::Error;
use crate::order::{Kind, Order};
use crate::term::Head;
use crate::theory::Env;

#[derive(Clone, Copy)]
pub(super) struct Selection {
    /// Two equations are overlapped once this share of their weights is less than the lightest candidate's. At 0
    /// each new equation meets all others at once, as in a given-clause loop.
    pub pair_percent: u32,
    /// One in so many turns goes to the oldest. At 0 none does.
    pub pairs_per_old: u32,
    pub equations_per_old: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Weighing {
    /// The heavier side's share in the weight of an equation.
    pub heavier_percent: u32,
    pub variable: u32,
    /// Added for each distinct variable of a side.
    pub new_variable: u32,
    /// What a compound subterm weighs when it comes again. `None` counts it in full.
    pub repeat: Option<u32>,
    /// Added each time that the distance from the axioms doubles.
    pub depth: u32,
}

pub(super) struct Strategy {
    pub order: Order,
    pub kind: Kind,
    pub least: Option<Head>,
    pub group: Option<Group>,
    pub names_goals: bool,
    pub cheap_ac: u32,
    pub max_unifiers: u32,
    pub selection: Selection,
    pub weighing: Weighing,
    /// Its part of the steps, beside the others of a schedule.
    pub share: u64,
}

impl Strategy {
    /// The strategy for completing by an order.
    pub fn new(env: &Env, kind: Kind, order: Order, precedence: &[Head]) -> Strategy {
        Strategy {
            order,
            kind,
            least: precedence.iter().rev().copied().find(|&head| env.signature.symbol(head).arity == 0),
            group: None,
            names_goals: false,
            cheap_ac: 1,
            max_unifiers: 64,
            selection: Selection { pair_percent: 50, pairs_per_old: 0, equations_per_old: 0 },
            weighing: Weighing {
                heavier_percent: 50,
                variable: SYMBOL,
                new_variable: 0,
                repeat: None,
                depth: 0,
            },
            share: 1,
        }
    }

    pub fn can_converge(&self) -> bool {
        self.kind != Kind::Graded && self.group.is_none()
    }

    fn for_proving(
        env: &Env,
        problem: &Problem,
        shapes: &Shapes,
        kind: Kind,
        group: Option<Group>,
    ) -> Result<Strategy, Error> {
        let precedence = shapes.precedence(env, kind, group);
        let order = shapes.order(env, problem, kind, &precedence)?;
        Ok(Strategy { group, ..Strategy::new(env, kind, order, &precedence) })
    }
}

/// The strategies that take turns on a problem. They depend on the shapes of its axioms alone.
pub(super) fn schedule(env: &Env, problem: &Problem) -> Result<Vec<Strategy>, Error> {
    let shapes = Shapes::of(env, problem)?;
    let with = |kind, group| Strategy::for_proving(env, problem, &shapes, kind, group);
    let mut all = vec![
        with(Kind::Kbo, None)?,
        with(Kind::Rpo, None)?,
        Strategy { names_goals: true, ..with(Kind::Kbo, None)? },
    ];
    if shapes.group.is_some() {
        all.push(Strategy { share: 8, ..with(Kind::Graded, shapes.group)? });
    }
    Ok(all)
}
