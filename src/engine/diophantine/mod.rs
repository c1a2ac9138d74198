//! Linear systems over the natural numbers.
