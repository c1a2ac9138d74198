% Theorem: a group in which every element is its own inverse is commutative.
cnf(associates, axiom, times(times(X, Y), Z) = times(X, times(Y, Z))).
cnf(unit, axiom, times(one, X) = X).
cnf(involution, hypothesis, times(X, X) = one).

cnf(commutes, conjecture, times(X, Y) = times(Y, X)).
