//! Numbers, monomials, polynomials and words. Nothing here knows about terms.

pub(crate) mod commutative;
pub(crate) mod field;
pub(crate) mod int;
pub(crate) mod vector;
pub(crate) mod word;
