//! Tests of tptp.
