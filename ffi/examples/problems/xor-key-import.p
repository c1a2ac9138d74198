% A security module stores a key K of type T as token(K, xor(master, T)). Whoever supplies the last part of a
% transport key can shift that key by a difference of types, and so import a PIN key as a data key.
include('theories/xor.ax').

cnf(add_last_part, axiom,
    ~token(K, xor(master, xor(partial, importer))) | ~knows(Part) | token(xor(K, Part), xor(master, importer))).
cnf(import_key, axiom,
    ~token(Transport, xor(master, importer)) | ~wrapped(K, xor(Transport, T)) | ~type(T) | token(K, xor(master, T))).
cnf(encrypt_data, axiom, ~token(K, xor(master, data)) | encrypts_with(K)).

cnf(partial_transport_key, axiom, token(xor(transport, part), xor(master, xor(partial, importer)))).
cnf(pin_key_in_transit, axiom, wrapped(pin_key, xor(transport, pin))).
cnf(pin_type, axiom, type(pin)).
cnf(data_type, axiom, type(data)).

cnf(last_part, axiom, knows(part)).
cnf(types_are_public, axiom, ~type(T) | knows(T)).
cnf(combine, axiom, ~knows(X) | ~knows(Y) | knows(xor(X, Y))).

cnf(pin_key_is_confined, negated_conjecture, ~encrypts_with(pin_key)).
