(* TPTP problems in clause normal form. *)

open Base

type literal = { positive : bool; left : term; right : term option }
type clause = { name : string; role : string; literals : literal list }
type t = { problem : string; has_conjecture : bool; clauses : clause list }

exception Refused of { problem : string; status : string; message : string }

external raw_read :
  context -> string -> string option -> bool -> string * string * string * bool * (string * string * int array) array
  = "eunify_read_tptp"

let read ?root ?(theories = false) context path =
  let problem, status, message, has_conjecture, clauses = raw_read context (text path) (Option.map text root) theories in
  if status <> "" then raise (Refused { problem; status; message });
  adopt_all context (fun root ->
      let clause (name, role, items) =
        let literal number =
          let item offset = items.((3 * number) + offset) in
          { positive = item 0 = 1; left = root (item 1); right = (if item 2 = 0 then None else Some (root (item 2))) }
        in
        { name; role; literals = List.init (Array.length items / 3) literal }
      in
      { problem; has_conjecture; clauses = Array.to_list (Array.map clause clauses) })
