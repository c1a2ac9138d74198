//! Strong Gröbner bases of ideals and modules over Z[x, ...].

pub(crate) mod pairs;
