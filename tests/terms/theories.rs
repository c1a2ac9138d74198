//! Tests of theories.
