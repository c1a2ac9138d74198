//! Monomials, orders and polynomials in commuting letters.
