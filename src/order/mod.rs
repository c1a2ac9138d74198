//! Orderings that respect the theories.
