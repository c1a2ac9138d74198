//! Tests of maude.
