//! Statements on equations.
