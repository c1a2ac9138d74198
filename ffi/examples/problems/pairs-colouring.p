% The edges of a pentagon cannot be given two colours so that neighbouring edges differ. An edge is an unordered
% pair. The last clause has a factor that makes the edge from v1 to v2 red.
include('theories/pairs.ax').

cnf(e12, axiom, next(v1, v2)).
cnf(e23, axiom, next(v2, v3)).
cnf(e34, axiom, next(v3, v4)).
cnf(e45, axiom, next(v4, v5)).
cnf(e51, axiom, next(v5, v1)).
cnf(after_red, axiom, ~red(pair(Y, X)) | ~next(X, Y) | ~next(Y, Z) | blue(pair(Y, Z))).
cnf(after_blue, axiom, ~blue(pair(Y, X)) | ~next(X, Y) | ~next(Y, Z) | red(pair(Y, Z))).
cnf(one_colour, axiom, ~red(E) | ~blue(E)).

cnf(start, negated_conjecture, red(pair(v1, X)) | red(pair(Y, v2))).
