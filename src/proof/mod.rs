//! The checker of derivations.
