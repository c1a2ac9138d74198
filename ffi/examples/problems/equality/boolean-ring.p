%eunify theory ac plus.
% A ring in which every element is its own square is commutative.
cnf(plus_commutes, axiom, plus(X, Y) = plus(Y, X)).
cnf(plus_associates, axiom, plus(plus(X, Y), Z) = plus(X, plus(Y, Z))).
cnf(plus_unit, axiom, plus(X, zero) = X).
cnf(plus_inverse, axiom, plus(X, minus(X)) = zero).
cnf(left_distributes, axiom, times(X, plus(Y, Z)) = plus(times(X, Y), times(X, Z))).
cnf(right_distributes, axiom, times(plus(X, Y), Z) = plus(times(X, Z), times(Y, Z))).

cnf(square, hypothesis, times(X, X) = X).
cnf(goal, negated_conjecture, times(a, b) != times(b, a)).
