//! Tests of variants.
