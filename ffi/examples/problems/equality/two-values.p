% With only two values, applying a function three times is applying it once.
cnf(two_values, axiom, X = yes | X = no).
cnf(holds, hypothesis, p(f(a))).

cnf(goal, negated_conjecture, ~p(f(f(f(a))))).
