//! Queries on a right ideal of Z<...>.

use super::backend::Backend;
use super::integer::Ideal;
use super::syntax::Declaration;
use crate::budget::Budget;
use crate::engine::right_ideal::RunWord;
use crate::error::Error;

pub(super) fn declare(declaration: &Declaration, budget: &Budget) -> Result<Box<dyn Backend>, Error> {
    Ideal::<RunWord>::declare(declaration, (), budget)
}
