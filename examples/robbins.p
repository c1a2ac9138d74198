% The Robbins conjecture: every Robbins algebra is Boolean. It was open from the 1930s until McCune's EQP proved it in 1996.
%
%     eunify --tptp examples/robbins.p

cnf(commutativity, axiom, or(X, Y) = or(Y, X)).
cnf(associativity, axiom, or(or(X, Y), Z) = or(X, or(Y, Z))).
cnf(robbins, axiom, not(or(not(or(X, Y)), not(or(X, not(Y))))) = X).

% With the first two axioms, Huntington's equation defines Boolean algebras.
cnf(huntington, negated_conjecture, or(not(or(a, not(b))), not(or(not(a), not(b)))) != b).
