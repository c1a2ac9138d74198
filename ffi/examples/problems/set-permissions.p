% Users may pool their rights. Three of them together can order, approve and pay, which no group should.
include('theories/sets.ax').

cnf(clerk, axiom, rights(union(read, order))).
cnf(manager, axiom, rights(union(read, union(write, approve)))).
cnf(cashier, axiom, rights(union(write, pay))).
cnf(pool, axiom, ~rights(X) | ~rights(Y) | rights(union(X, Y))).

cnf(separation, negated_conjecture, ~rights(union(order, union(approve, union(pay, Others))))).
