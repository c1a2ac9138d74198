//! Ideals over the rationals and prime fields.
