% A key server takes two requests encrypted for it and publishes the sum of their contents. It refuses a request
% that it has seen before, but its encryption is additive, so Eve can disguise Bob's request with a nonce.
include('theories/homomorphic.ax').

cnf(bob_requests, axiom, overheard(enc(key))).
cnf(server_answers, axiom, ~fresh(enc(X)) | ~fresh(enc(Y)) | knows(plus(X, Y))).

cnf(eve_has_a_nonce, axiom, nonce(r)).
cnf(eve_knows_her_nonces, axiom, ~nonce(R) | knows(R)).
cnf(eve_requests, axiom, ~nonce(R) | fresh(enc(R))).
cnf(eve_blinds, axiom, ~overheard(C) | ~nonce(R) | fresh(plus(C, enc(R)))).
cnf(eve_subtracts, axiom, ~knows(X) | ~knows(Y) | knows(plus(X, minus(Y)))).

cnf(secrecy, negated_conjecture, ~knows(key)).
