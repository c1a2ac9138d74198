//! Statements on rules.
