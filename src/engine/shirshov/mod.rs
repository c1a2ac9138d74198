//! Gröbner-Shirshov bases.
