//! E-unification modulo commutative theories and Boolean rings.
#![allow(dead_code)]

mod algebra;
mod budget;
mod engine;
mod hash;
mod presentation;
