(** Reads TPTP CNF without equality. *)

type literal = { positive : bool; atom : Eunify.Term.t }

exception Malformed of string

val read : Eunify.context -> string -> (string * literal list) list
(** The named clauses of a file of [cnf] and [include] statements. An included file whose first line is
    [%eunify STATEMENTS] is a theory: the statements are run in place of its axioms. *)
