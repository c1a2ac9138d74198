% A public-key handshake in which the responder binds its name to the nonce with XOR:
%
%     A -> B : enc(pair(Na, A), B)
%     B -> A : enc(pair(Nb, xor(Na, B)), A)
%     A -> B : enc(Nb, B)
%
% Alice starts a session with Eve, who can then learn the nonce that Bob made for Alice.
include('theories/xor.ax').

cnf(alice_starts, axiom, sent(enc(pair(na, alice), eve))).
cnf(bob_answers, axiom, ~sent(enc(pair(N, alice), bob)) | sent(enc(pair(nb, xor(N, bob)), alice))).
cnf(alice_confirms, axiom, ~sent(enc(pair(N, xor(na, eve)), alice)) | sent(enc(single(N), eve))).

cnf(bob_is_public, axiom, knows(bob)).
cnf(eve_is_public, axiom, knows(eve)).
cnf(eve_opens_pairs, axiom, ~sent(enc(pair(X, Y), eve)) | knows(X)).
cnf(eve_opens_singles, axiom, ~sent(enc(single(X), eve)) | knows(X)).
cnf(eve_combines, axiom, ~knows(X) | ~knows(Y) | knows(xor(X, Y))).
cnf(eve_poses_as_alice, axiom, ~knows(N) | sent(enc(pair(N, alice), bob))).

cnf(secrecy, negated_conjecture, ~knows(nb)).
