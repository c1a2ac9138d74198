//! Free symbols. They need no declaration, and every term over normal forms is one.

pub(super) mod matcher;
pub(crate) mod unifier;
