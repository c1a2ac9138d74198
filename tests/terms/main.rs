//! Unification, matching and normal forms, through the public API.

mod api;
mod baader_schulz;
mod combination;
mod completion;
mod disguises;
mod index;
mod known;
mod language;
mod limits;
mod matching;
mod maude;
mod minimal;
mod orders;
mod properties;
mod random;
mod rewriting;
mod small_sums;
mod sorts;
mod streams;
mod theories;
mod tptp;
mod variants;
