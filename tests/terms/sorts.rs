//! Tests of sorts.
