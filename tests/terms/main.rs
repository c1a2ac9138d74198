//! Unification, matching and normal forms, through the public API.

mod api;
mod baader_schulz;
mod combination;
mod disguises;
mod known;
mod language;
mod limits;
mod properties;
mod random;
