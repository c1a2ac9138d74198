(* A project that knows eunify only as an installed library. *)

let () =
  let context = Eunify.create () in
  Eunify.Theory.declare context (Ac "+");
  let parse = Eunify.Term.parse context in
  Eunify.unify context [ ((parse "X + Y", 0), (parse "a + b", 1)) ]
  |> Seq.map (fun unifier -> Eunify.Unifier.apply unifier (parse "X", 0))
  |> Seq.iter (fun value -> print_endline (Eunify.Term.to_string context value))
