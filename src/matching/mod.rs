//! Matching with compiled patterns, on the normal forms of a workspace. `docs/matching.md` explains the method.

mod compile;
mod machine;

pub(crate) use compile::Compiler;
pub(crate) use machine::Matcher;

pub(crate) use crate::theory::matcher::{Modulo, Pattern};
