//! Strong Gröbner bases of ideals and modules over the integers.
