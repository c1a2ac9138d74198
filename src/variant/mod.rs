//! Variants, and unification modulo rules.
