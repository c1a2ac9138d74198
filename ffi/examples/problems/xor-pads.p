% Satisfiable: three messages under overlapping pads reveal sums of the messages, but not the first message.
include('theories/xor.ax').

cnf(first, axiom, knows(xor(m1, xor(k1, k2)))).
cnf(second, axiom, knows(xor(m2, xor(k2, k3)))).
cnf(third, axiom, knows(xor(m3, xor(k3, k1)))).
cnf(leak, axiom, knows(m3)).
cnf(combine, axiom, ~knows(X) | ~knows(Y) | knows(xor(X, Y))).

cnf(secrecy, negated_conjecture, ~knows(m1)).
