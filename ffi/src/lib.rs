//! The C interface of eunify. `include/eunify.h` is generated from this crate, comments included.
//!
//! # Safety
//!
//! Every exported function has the same contract, which the top of the header states: a pointer is null or
//! points to what its type says, and one thread at a time uses a context and its streams. Each `unsafe` block
//! that has no comment of its own relies on that contract alone.
#![allow(non_camel_case_types, clippy::missing_safety_doc)]

// In the order of the header.
pub mod context;

pub mod theories;

pub mod terms;

pub mod sorts;

pub mod solutions;

pub mod questions;

pub mod orders;

pub mod rules;

pub mod index;

pub mod tptp;

pub mod assumptions;

pub mod control;

pub mod status;

mod boundary;
mod log;
mod pointers;
mod pool;
mod script;
