//! Solvers on the objects of `algebra` alone.

pub(crate) mod binomial;
pub(crate) mod boolean;
pub(crate) mod diophantine;
pub(crate) mod field_ideal;
pub(crate) mod groebner;
pub(crate) mod idempotent;
pub(crate) mod knapsack;
pub(crate) mod lattice;
pub(crate) mod presburger;
pub(crate) mod right_ideal;
pub(crate) mod shirshov;
pub(crate) mod span;
pub(crate) mod word_equation;
