//! Words and polynomials in letters that do not commute.
