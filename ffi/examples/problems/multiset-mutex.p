% Satisfiable: of three processes that share a lock, no two are ever in the critical section together.
include('theories/multisets.ax').

cnf(start, axiom, state(bag(lock, bag(idle, bag(idle, idle))))).
cnf(ask, axiom, ~state(bag(idle, Rest)) | state(bag(waiting, Rest))).
cnf(enter, axiom, ~state(bag(waiting, bag(lock, Rest))) | state(bag(critical, Rest))).
cnf(leave, axiom, ~state(bag(critical, Rest)) | state(bag(idle, bag(lock, Rest)))).

cnf(exclusion, negated_conjecture, ~state(bag(critical, bag(critical, Rest)))).
