//! Decision diagrams and Boolean unification.
