//! The rationals and prime fields.
