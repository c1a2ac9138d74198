//! Free symbols. They need no declaration, and every term over normal forms is one.

pub(crate) mod unifier;
