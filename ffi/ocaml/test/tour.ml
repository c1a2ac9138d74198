(* Prints what ffi/tests/c/tour.c prints. The argument is a TPTP file. *)

open Eunify

let printf = Printf.printf
let context = create ()
let term = Term.parse context
let show shown = Term.to_string context (Term.normalize context shown)
let show_part = Option.fold ~none:"nothing" ~some:show
let applied unifier text = show (Unifier.apply unifier (term text, 0))

let start title statements =
  printf "== %s\n" title;
  reset context;
  ignore (run context statements)

let each print sequence =
  print_endline (match Seq.iter print sequence with () -> "complete" | exception Incomplete -> "incomplete")

let sorts () =
  start "sorts" "theory ac +.";
  let msg = Sort.declare context "msg" and fresh = Sort.declare context "fresh" in
  let name = Option.fold ~none:"none" ~some:(Sort.name context) in
  Sort.declare_subsort context ~lower:fresh ~upper:msg;
  let plus = Symbol.declare context "+" [ msg; msg ] msg in
  List.iter (fun (name, sort) -> ignore (Symbol.declare context name [] sort)) [ ("n", fresh); ("a", msg) ];
  assert (Sort.get context "fresh" = fresh);
  printf "msg < fresh: %b\n" (Sort.is_subsort context ~lower:msg ~upper:fresh);
  let x = Term.sorted_var context 0 fresh and y = Term.sorted_var context 1 msg in
  let sum = Term.app context plus [ x; y ] in
  printf "sum: %s\n" (name (Term.least_sort context sum));
  unify context [ ((sum, 0), (term "n + a + a", 0)) ]
  |> each (fun unifier -> printf "X0 = %s\n" (show (Unifier.apply unifier (x, 0))));
  unify context [ ((x, 0), (y, 0)) ]
  |> each (fun unifier ->
         assert (Term.var_sort context (Unifier.apply unifier (y, 1)) = Some msg);
         printf "X1 becomes: %s\n" (name (Term.var_sort context (Unifier.apply unifier (y, 0)))))

let theories () =
  print_endline "== theories";
  let operation = "f" and unit = "e" and word = "f(f(b, a), f(a, e))" and units = "f(f(e, b), f(a, e))" in
  Theory.
    [
      (Assoc operation, word);
      (Au { operation; unit }, word);
      (Aci operation, word);
      (Cu { operation; unit }, units);
      (Unit { operation; unit }, units);
      (Left_unit { operation; unit }, units);
      (Right_unit { operation; unit }, units);
      ( Boolean_algebra { disjunction = "or"; conjunction = "and"; negation = "not"; zero = "no"; one = "yes" },
        "or(and(a, b), and(a, not(b)))" );
    ]
  |> List.iter (fun (theory, text) ->
         reset context;
         Theory.declare context theory;
         print_endline (show (term text)));
  Theory.declare_with_unit context `Au "cat" (term "g(c)");
  print_endline (show (term "cat(a, g(c), b)"));
  start "words" "theory assoc cat.";
  let cat = Symbol.get context "cat" 2 in
  assert (Theory.unification_type context cat General = Infinitary);
  factor_matchers context cat (term "cat(a, g(X0))", term "cat(b, a, g(c), a, g(d))")
  |> each (fun (prefix, matcher, rest) ->
         printf "%s | X0 = %s | %s\n" (show_part prefix) (show (List.assoc 0 matcher)) (show_part rest))

let warned () =
  start "warnings" "theory boolean or, and, false, true.";
  let names_it warning =
    let rec from at = at + 15 <= String.length warning && (String.sub warning at 15 = "boolean_algebra" || from (at + 1)) in
    from 0
  in
  List.iter (fun warning -> printf "names boolean_algebra: %b\n" (names_it warning)) (warnings context);
  assert (warnings context = [])

let rewriting () =
  start "rules" "theory ac +.";
  let rules = Rules.create context and subject = term "f(a) + b + f(a) + c" in
  let add left right = Rules.add rules (term left) (term right) in
  let first = add "f(X5) + f(X5)" "X5" in
  let second = add "a + b" "d" in
  let left, right = Rules.sides rules first in
  printf "%s -> %s\n" (show left) (show right);
  Rules.reduction rules subject
  |> List.iter (fun (rule, after) -> printf "%s: %s\n" (if rule = first then "first" else "second") (show after));
  let normal, used = Rules.reduce_noting rules (term "b + a + a") in
  assert (used = [ second ]);
  printf "by the second: %s\n" (show normal);
  printf "joinable: %b\n" (Rules.joinable rules subject (term "d + c"));
  printf "confluent: %b\n" (Rules.check rules = None);
  let third = add "a + c" "e" in
  printf "with a third: %b\n" (Rules.check rules = None);
  List.iter (Rules.remove rules) [ third; second ];
  let normal = Rules.reduce rules subject in
  printf "by the first: %s\n" (show normal);
  printf "%d left, reducible: %b\n" (List.length (Rules.to_list rules)) (Rules.is_reducible rules normal)

let variants () =
  start "variants" "theory xor +, 0. set minimal on. rules cipher : dec(enc(X, K), K) -> X.";
  let rules = Rules.get context "cipher" in
  Rules.variants rules (term "dec(X0, k)")
  |> each (fun (normal, unifier) -> printf "%s with X0 = %s\n" (show normal) (applied unifier "X0"));
  Rules.unify rules [ ((term "dec(X0, k) + a", 0), (term "b", 1)) ]
  |> each (fun unifier -> printf "X0 = %s\n" (applied unifier "X0"));
  Rules.matchers rules [ (term "dec(X0, k)", term "X7") ]
  |> each (fun matcher -> printf "X0 = %s\n" (show (List.assoc 0 matcher)))

let orderings () =
  start "orderings" "theory ac +. theory xor xor, zero.";
  let precedence = List.map (fun (name, arity) -> Symbol.get context name arity) [ ("h", 1); ("+", 2); ("a", 0); ("b", 0) ] in
  let rpo = Order.rpo context precedence and kbo = Order.kbo context (List.combine precedence [ 1; 1; 5; 1 ]) in
  [ ("h(X0 + X1)", "h(X1) + h(X0)"); ("a + b", "b + a"); ("h(X0)", "h(X1)"); ("a", "h(b)") ]
  |> List.iter (fun (left, right) ->
         let by order =
           match Order.compare order (term left) (term right) with
           | Less -> "less"
           | Equal -> "equal"
           | Greater -> "greater"
           | Incomparable -> "incomparable"
         in
         printf "%s, %s: %s, %s\n" left right (by rpo) (by kbo));
  let rules = Rules.create context in
  ignore (Rules.add_ordered rules rpo (term "g(X0, X1)") (term "g(X1, X0)"));
  Gc.full_major ();
  printf "ordered: %s\n" (show (Rules.reduce rules (term "g(g(b, a), g(a, b))")));
  start "overlaps" "theory ac +.";
  Overlap.all context ~from:(term "a + h(X0)", term "X0") ~into:(term "a + b", term "c")
  |> each (fun { Overlap.peak; rewritten; other; unifier } ->
         printf "%s: %s = %s, %s\n" (show peak) (show rewritten) (show other) (applied unifier "p(X0, X9)"))

let cheap_unifiers () =
  start "cheap_ac" "theory ac +.";
  set context "cheap_ac" "on";
  let count = ref 0 and sum = term "X0 + X1 + X2" in
  each (fun _ -> incr count) (unify context [ ((sum, 0), (sum, 1)) ]);
  printf "some of the 265: %b\n" (0 < !count && !count < 265)

let indexes () =
  start "index" "theory ac +.";
  let index = Index.create context in
  let insert text = Index.insert index (term text) text in
  List.iter (fun text -> ignore (insert text)) [ "p(X0 + a)"; "p(b + c)"; "q(X0)" ];
  Index.remove index (insert "p(a + b + d)");
  printf "%d entries\n" (Index.length index);
  Index.[ (generalisations, "p(d + b + a)"); (instances, "p(X0 + c)"); (unifiable, "q(a)") ]
  |> List.iter (fun (find, query) -> List.iter (printf "%s: %s\n" query) (find index (term query)))

let tptp path =
  start "tptp" "";
  let { Cnf.problem; has_conjecture; clauses } = Cnf.read ~theories:true context path in
  printf "%s, conjecture: %b\n" problem has_conjecture;
  let literal { Cnf.positive; left; right } =
    (if positive then " " else " ~") ^ show left ^ Option.fold right ~none:"" ~some:(fun right -> " = " ^ show right)
  in
  clauses
  |> List.iter (fun { Cnf.name; role; literals } ->
         printf "%s, %s:%s\n" name role (String.concat "" (List.map literal literals)));
  try ignore (Cnf.read context "absent.p")
  with Cnf.Refused { problem; status; message } -> printf "%s for %s: %s\n" status problem message

let () =
  sorts ();
  theories ();
  warned ();
  rewriting ();
  variants ();
  orderings ();
  cheap_unifiers ();
  indexes ();
  tptp Sys.argv.(1)
