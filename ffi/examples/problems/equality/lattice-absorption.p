%eunify theory ac meet. theory ac join.
% In a lattice, what lies below b also lies below the join of b and c.
cnf(meet_commutes, axiom, meet(X, Y) = meet(Y, X)).
cnf(meet_associates, axiom, meet(meet(X, Y), Z) = meet(X, meet(Y, Z))).
cnf(join_commutes, axiom, join(X, Y) = join(Y, X)).
cnf(join_associates, axiom, join(join(X, Y), Z) = join(X, join(Y, Z))).
cnf(meet_absorbs, axiom, meet(X, join(X, Y)) = X).
cnf(join_absorbs, axiom, join(X, meet(X, Y)) = X).

cnf(below, hypothesis, meet(a, b) = a).
cnf(goal, negated_conjecture, meet(a, join(b, c)) != a).
