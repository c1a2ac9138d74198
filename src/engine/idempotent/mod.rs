//! Linear systems over the Boolean semiring.
