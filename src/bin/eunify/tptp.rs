//! Decides TPTP problems.
