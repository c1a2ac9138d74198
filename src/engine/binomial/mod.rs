//! Completion of binomial ideals on exponent vectors.
