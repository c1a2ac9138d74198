% A subgroup that holds 3a + b and 2a + b holds b - a.
include('theories/group.ax').

cnf(closed, axiom, ~member(X) | ~member(Y) | member(plus(X, minus(Y)))).
cnf(first, axiom, member(plus(a, plus(a, plus(a, b))))).
cnf(second, axiom, member(plus(a, plus(a, b)))).

cnf(goal, negated_conjecture, ~member(plus(b, minus(a)))).
