//! Variants, and unification modulo rules, as statements.
