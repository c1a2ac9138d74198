//! Ideals of polynomials over Q and GF(p): Gröbner bases by F4, Gjunter bases, syzygies and saturation.
//!
//! `docs/field-ideals.md` has the methods and the reasons why their answers are exact.

mod basis;
mod completion;
mod convert;
mod gjunter;
mod ideal;
mod linear;
mod matrix;
mod meter;
mod shorten;
mod table;
#[cfg(test)]
mod tests;
mod tracked;

pub(crate) use ideal::Ideal;
pub(crate) use linear::{Kernel, WordField};

type Poly<K> = crate::algebra::commutative::Polynomial<<K as Kernel>::Field>;
