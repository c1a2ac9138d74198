open Eunify

let context_with statements =
  let context = create () in
  ignore (run context statements);
  context

let raises wanted work =
  match work () with
  | _ -> assert false
  | exception Error (error, _) -> assert (wanted = Error (error, ""))
  | exception failure when failure = wanted -> ()

let refused error work = raises (Error (error, "")) work
let apart context left right = [ ((Term.parse context left, 0), (Term.parse context right, 1)) ]
let length sequence = Seq.fold_left (fun count _ -> count + 1) 0 sequence

let terms () =
  let context = create () in
  Theory.declare context (Group { operation = "+"; inverse = "-"; unit = "0" }) ~homs:(Commuting [ "h" ])
    ~relations:[ "h^2 - h - 1" ] ~exponent:5;
  let parse = Term.parse context and plus = Symbol.get context "+" 2 and f = Symbol.get context "f" 2 in
  assert (equal context (parse "h^3(a)") (parse "7*h(a) + a"));
  assert (Theory.unification_type context plus With_constants = Unitary);
  assert (Symbol.name context f = "f" && Symbol.arity context f = 2);
  let x = Term.var context 3 and a = parse "a" in
  let sum = Term.app_repeated context plus [ (x, 4); (a, 1) ] in
  assert (Term.view context sum = App (plus, [ (x, 4); (a, 1) ]) && Term.view context x = Var 3);
  assert (Term.to_string context (Term.app context f [ x; a ]) = "f(X3, a)");
  assert (Term.variables context (parse "f(X2, f(X0, X2))") = [ 2; 0 ]);
  assert (Term.normalize context (Term.substitute context [ (3, a) ] sum) = parse "0")

let errors () =
  let context = context_with "theory ac +." in
  let f = Symbol.get context "f" 1 and foreign = Term.var (create ()) 0 in
  refused Arity (fun () -> Term.app context f []);
  refused Handle (fun () -> Term.app context f [ foreign ]);
  refused Syntax (fun () -> Term.parse context "f(");
  refused Argument (fun () -> Term.parse context "a\000b");
  refused Argument (fun () -> Symbol.get context "\xff" 0);
  refused Argument (fun () -> Term.var context (-1));
  refused Invalid (fun () -> set context "speed" "11");
  refused Io (fun () -> record context (Some ""));
  raises (Limit Size) (fun () -> Term.view context (Term.parse context "4611686018427387904*a + b"))

let unifiers_outlive_their_sequence () =
  let context = context_with "theory ac +." in
  let parse = Term.parse context in
  let sequence = unify context (apart context "X0 + X1" "a + f(X0)") in
  let unifiers = List.of_seq sequence in
  Gc.compact ();
  let resolvent unifier =
    let first = Unifier.apply unifier (parse "p(X0, X5)", 0) in
    (first, Unifier.apply unifier (parse "q(X0, X5)", 1))
  in
  let second = parse "q(X0, X2)" in
  assert (
    List.sort compare (List.map resolvent unifiers)
    = List.sort compare [ (parse "p(a, X1)", second); (parse "p(f(X0), X1)", second) ]);
  assert (length sequence = 2 && (statistics context).open_streams = 0)

let matching () =
  let context = context_with "theory ac +." in
  let parse = Term.parse context in
  assert (List.of_seq (matchers context [ (parse "X0 + a", parse "a + f(X0)") ]) = [ [ (0, parse "f(X0)") ] ]);
  let plus = Symbol.get context "+" 2 in
  let parts subject = List.of_seq (part_matchers context plus (parse "f(X0) + a", parse subject)) in
  assert (parts "a + c + f(b)" = [ ([ (0, parse "b") ], Some (parse "c")) ]);
  assert (parts "a + f(b)" = [ ([ (0, parse "b") ], None) ]);
  assert (unifiable context (apart context "a" "X0") && not (matches context [ (parse "a", parse "X0") ]));
  assert (is_instance context ~special:[ parse "a + b" ] ~general:[ parse "X0 + a" ])

let a_sequence_ends_only_when_it_is_whole () =
  let context = context_with "theory ac +. theory acu m, e with homs h. set max_steps 3." in
  let pauses = ref 0 in
  let rec count total node =
    match node () with
    | Seq.Nil -> total
    | Seq.Cons (_, next) -> count (total + 1) next
    | exception Limit Steps ->
        incr pauses;
        count total node
  in
  let equations = apart context "X0 + X1 + X2" "X0 + X1 + X2" in
  assert (count 0 (unify context equations) = 265 && !pauses > 0);
  set context "max_steps" "none";
  let side text = (Term.parse context text, 0) in
  raises Incomplete (fun () -> length (unify context [ (side "m(h(X0), h(X1))", side "m(X1, h(h(X2)))") ]));
  set context "max_solutions" "2";
  assert (get context "max_solutions" = "2");
  raises (Limit Solutions) (fun () -> length (unify context equations))

let callbacks () =
  let context = context_with "theory ac +. set minimal on." and calls = ref 0 in
  let endless = unify context (apart context "4*X0 + f(X1)" "X0 + X1 + X2 + X3 + f(X3)") in
  let stop () =
    (* This frees a stream, and moves every value, while the library is running. *)
    Gc.compact ();
    refused Busy (fun () -> Term.var context 0);
    incr calls;
    !calls = 3
  in
  ignore (Sys.opaque_identity (unify context []) : _ Seq.t);
  set_stop_callback context (Some stop);
  raises (Limit Stopped) endless;
  set_stop_callback context (Some (fun () -> raise Exit));
  raises Exit endless;
  set_stop_callback context (Some (fun () -> false));
  Sys.set_signal Sys.sigvtalrm (Signal_handle (fun _ -> raise Sys.Break));
  raises Sys.Break (fun () ->
      ignore (Unix.setitimer ITIMER_VIRTUAL { it_value = 0.02; it_interval = 0. });
      endless ());
  set_stop_callback context None;
  let lines = ref [] in
  set_log_callback context (Some (Debug, fun level line -> lines := (level, line) :: !lines));
  ignore (Term.normalize context (Term.parse context "b + a"));
  assert (!lines <> [] && List.for_all (fun (level, line) -> level <> Trace && line <> "") !lines)

let entailment () =
  let context = context_with "theory ac +." in
  let parse = Term.parse context in
  let follows () = entails context (parse "f(a + c + b)") (parse "f(c + d)") in
  push context;
  assume context ~label:(-7) (parse "a + b") (parse "d");
  assert (follows () = Some [ -7 ]);
  pop context;
  assert (follows () = None)

let the_collector_frees_what_is_unreachable () =
  let context = create () in
  let stale = Term.parse context "old" in
  ignore (run context "reset.");
  let f = Symbol.get context "f" 1 and kept = ref [] and most = ref 0 in
  for index = 1 to 300_000 do
    let term = Term.app context f [ Term.var context index ] in
    if index mod 1000 = 0 then kept := (index, term) :: !kept;
    if index mod 10 = 0 then ignore (unify context [ ((term, 0), (term, 1)) ] ());
    most := max !most (statistics context).terms
  done;
  assert (!most < 100_000);
  List.iter (fun (index, term) -> assert (Term.to_string context term = Printf.sprintf "f(X%d)" index)) !kept;
  refused Handle (fun () -> Term.to_string context stale);
  Gc.full_major ();
  assert ((statistics context).open_streams = 0)

let a_sequence_keeps_its_context () =
  let sequence =
    let context = context_with "theory ac +." in
    unify context (apart context "X0 + X1" "a + b")
  in
  Gc.compact ();
  assert (length sequence = 2)

(* A finaliser may run on any domain, so it must leave the context alone. Freeing a stream writes it to the recording. *)
let a_finaliser_only_queues () =
  let context = create () and path = Filename.temp_file "eunify" ".eu" in
  let recorded () = (Unix.stat path).st_size in
  record context (Some path);
  ignore (Sys.opaque_identity (unify context (apart context "X0" "a") ()));
  let before = recorded () in
  Gc.full_major ();
  assert (recorded () = before);
  assert ((statistics context).open_streams = 0 && recorded () > before);
  Sys.remove path

let rules_and_indexes_go_when_unreachable () =
  let context = create () in
  let f = Symbol.get context "f" 1 and kept = Rules.create context and most = ref 0 in
  ignore (Rules.add kept (Term.parse context "f(X0)") (Term.parse context "a"));
  for number = 1 to 100_000 do
    (* An index holds its terms, so they would pile up if it stayed. *)
    let term = Term.app context f [ Term.var context number ] in
    ignore (Index.insert (Index.create context) term ());
    if number mod 10 = 0 then ignore (Rules.add (Rules.create context) term (Term.var context number));
    most := max !most (statistics context).terms
  done;
  assert (!most < 100_000);
  assert (Rules.reduce kept (Term.parse context "f(b)") = Term.parse context "a");
  let index = Index.create context and a = Term.parse context "a" in
  refused Handle (fun () -> Index.remove index (Index.insert (Index.create context) a ()));
  refused Handle (fun () -> Rules.reduce kept (Term.var (create ()) 0));
  reset context;
  refused Handle (fun () -> Rules.to_list kept)

let one_index_at_two_sorts_is_refused () =
  let context = context_with "sort s. sort t < s. symbol f : s, s -> s." in
  let variable sort = Term.sorted_var context 0 (Sort.get context sort) in
  let pair = Term.app context (Symbol.get context "f" 2) [ variable "s"; variable "t" ] in
  refused Invalid (fun () -> length (matchers context [ (pair, pair) ]));
  refused Invalid (fun () -> Seq.iter (fun unifier -> ignore (Unifier.apply unifier (pair, 0))) (unify context []))

let () =
  terms ();
  errors ();
  unifiers_outlive_their_sequence ();
  matching ();
  a_sequence_ends_only_when_it_is_whole ();
  callbacks ();
  entailment ();
  a_finaliser_only_queues ();
  rules_and_indexes_go_when_unreachable ();
  one_index_at_two_sorts_is_refused ();
  the_collector_frees_what_is_unreachable ();
  a_sequence_keeps_its_context ()
