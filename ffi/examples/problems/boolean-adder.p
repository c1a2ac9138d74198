% A full adder made of nine NAND gates gives the sum and the carry of any three inputs.
include('theories/boolean.ax').

cnf(nand, axiom, nand(X, Y, xor(one, and(X, Y)))).
cnf(half_adder, axiom,
    ~nand(X, Y, NoCarry) | ~nand(X, NoCarry, U) | ~nand(Y, NoCarry, V) | ~nand(U, V, Sum) | half(X, Y, Sum, NoCarry)).
cnf(full_adder, axiom,
    ~half(X, Y, Partial, U) | ~half(Partial, Z, Sum, V) | ~nand(U, V, Carry) | full(X, Y, Z, Sum, Carry)).

cnf(correct, negated_conjecture,
    ~full(a, b, c, xor(a, xor(b, c)), xor(and(a, b), xor(and(a, c), and(b, c))))).
