% In every abelian group, 2X + 3Y = a and 3X + 5Y = b have a common solution.
include('theories/group.ax').

cnf(same, axiom, same(X, X)).
cnf(twice, axiom, twice(X, plus(X, X))).
cnf(thrice, axiom, ~twice(X, Y) | thrice(X, plus(X, Y))).

cnf(no_solution, negated_conjecture,
    ~twice(X, X2) | ~thrice(X, X3) | ~twice(Y, Y2) | ~thrice(Y, Y3)
    | ~same(plus(X2, Y3), a) | ~same(plus(X3, plus(Y2, Y3)), b)).
