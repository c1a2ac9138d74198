(* A given-clause resolution prover that leaves all reasoning about theories to eunify.

   A clause with negative literals resolves only on its heaviest one, and only with positive clauses, which are
   also factored. That is complete, so saturation proves a problem satisfiable. It has no paramodulation, so it takes
   only those equations that hold in the theories. *)

open Eunify

type literal = { positive : bool; atom : Term.t }

type clause = {
  age : int;
  literals : literal list;
  selected : literal option;  (** [None] in a positive clause. *)
  weight : int;
  origin : origin;
}

and origin = Input of string | Factor of clause | Resolvent of clause * clause

module By_age = Set.Make (struct
  type t = clause

  let compare left right = Int.compare left.age right.age
end)

module By_weight = Set.Make (struct
  type t = clause

  let compare left right = compare (left.weight, left.age) (right.weight, right.age)
end)

type search = {
  context : context;
  mutable by_age : By_age.t;  (** The passive clauses, as is [by_weight]. *)
  mutable by_weight : By_weight.t;
  mutable active : clause list;
  mutable made : int;
  mutable given : int;
  mutable lost_unifiers : bool;
}

exception Refuted of clause
exception Needs_equality of string

(* One given clause in so many is the oldest, and the others are the lightest. *)
let oldest_every = 5

(* Clauses *)

let rec weigh context term =
  match Term.view context term with
  | Var _ -> 1
  | App (_, args) -> List.fold_left (fun weight (arg, copies) -> weight + (copies * weigh context arg)) 1 args

let distinct items =
  List.rev (List.fold_left (fun kept item -> if List.mem item kept then kept else item :: kept) [] items)

(* Keeps a clause unless it is a tautology. Normal forms make equal atoms the same term. *)
let add search origin literals =
  let normal literal = { literal with atom = Term.normalize search.context literal.atom } in
  let literals = distinct (List.map normal literals) in
  if not (List.exists (fun literal -> List.mem { literal with positive = not literal.positive } literals) literals)
  then begin
    let include_literal (total, heaviest, selected) literal =
      let weight = weigh search.context literal.atom in
      if literal.positive || weight <= heaviest then (total + weight, heaviest, selected)
      else (total + weight, weight, Some literal)
    in
    let weight, _, selected = List.fold_left include_literal (0, 0, None) literals in
    let clause = { age = search.made; literals; selected; weight; origin } in
    search.made <- search.made + 1;
    if literals = [] then raise (Refuted clause);
    search.by_age <- By_age.add clause search.by_age;
    search.by_weight <- By_weight.add clause search.by_weight
  end

let add_input search (clause : Cnf.clause) =
  let holds { Cnf.positive; left; right } = positive && Option.fold right ~none:false ~some:(equal search.context left) in
  let literal { Cnf.positive; left; right } =
    if right = None then { positive; atom = left } else raise (Needs_equality clause.name)
  in
  if not (List.exists holds clause.literals) then add search (Input clause.name) (List.map literal clause.literals)

(* Inferences *)

let all_but omitted literals = List.filter (( <> ) omitted) literals
let rest_of clause omitted scope = List.map (fun literal -> (literal, scope)) (all_but omitted clause.literals)

let infer search origin equation remaining =
  let instance unifier (literal, scope) = { literal with atom = Unifier.apply unifier (literal.atom, scope) } in
  let conclude unifier = add search origin (List.map (instance unifier) remaining) in
  try Seq.iter conclude (unify search.context [ equation ])
  with Incomplete | Limit _ -> search.lost_unifiers <- true

let resolve search rule positive =
  match (rule.selected, positive.selected) with
  | Some selected, None ->
      positive.literals
      |> List.iter (fun literal ->
             infer search (Resolvent (rule, positive))
               ((selected.atom, 0), (literal.atom, 1))
               (rest_of rule selected 0 @ rest_of positive literal 1))
  | _ -> ()

let factor search clause =
  let rec pairs = function
    | [] -> ()
    | kept :: later ->
        later
        |> List.iter (fun merged ->
               infer search (Factor clause) ((merged.atom, 0), (kept.atom, 0)) (rest_of clause merged 0));
        pairs later
  in
  if clause.selected = None then pairs clause.literals

(* Subsumption *)

let subsumes context general special =
  (* An undecided match keeps the clause, which is safe. *)
  let solvable pairs = try matches context pairs with Incomplete | Limit _ -> false in
  let rec extends pairs candidates = function
    | [] -> true
    | pattern :: patterns ->
        candidates
        |> List.exists (fun subject ->
               let pairs = (pattern.atom, subject.atom) :: pairs in
               pattern.positive = subject.positive && solvable pairs
               && extends pairs (all_but subject candidates) patterns)
  in
  List.compare_lengths general.literals special.literals <= 0 && extends [] special.literals general.literals

(* The search *)

let process search given =
  search.by_age <- By_age.remove given search.by_age;
  search.by_weight <- By_weight.remove given search.by_weight;
  if not (List.exists (fun clause -> subsumes search.context clause given) search.active) then begin
    search.active <- List.filter (fun clause -> not (subsumes search.context given clause)) search.active @ [ given ];
    search.given <- search.given + 1;
    factor search given;
    search.active
    |> List.iter (fun clause ->
           resolve search given clause;
           resolve search clause given)
  end

(* Gives how the search ended, unless it is refuted. *)
let rec saturate search limit =
  if By_age.is_empty search.by_age then if search.lost_unifiers then `Gave_up else `Saturated
  else if search.given = limit then `Resource_out
  else begin
    process search
      (if search.given mod oldest_every = 0 then By_age.min_elt search.by_age else By_weight.min_elt search.by_weight);
    saturate search limit
  end

let print_proof context refutation =
  let steps = Hashtbl.create 16 in
  let show literal = (if literal.positive then "" else "~") ^ Term.to_string context literal.atom in
  let rec step clause =
    if not (Hashtbl.mem steps clause.age) then begin
      let reason =
        match clause.origin with
        | Input name -> name
        | Factor parent -> Printf.sprintf "factor %d" (step parent)
        | Resolvent (rule, positive) ->
            let first = step rule in
            Printf.sprintf "resolve %d, %d" first (step positive)
      in
      let text = if clause.literals = [] then "$false" else String.concat " | " (List.map show clause.literals) in
      Hashtbl.add steps clause.age (Hashtbl.length steps + 1);
      Printf.printf "%3d. %s  [%s]\n" (Hashtbl.length steps) text reason
    end;
    Hashtbl.find steps clause.age
  in
  ignore (step refutation)

let report status problem = Printf.printf "%% SZS status %s for %s\n" status problem

let refuse status problem message =
  report status problem;
  prerr_endline message;
  exit 2

let prove path limit =
  let context = create () in
  let { Cnf.problem; has_conjecture; clauses } =
    try Cnf.read ~theories:true context path with Cnf.Refused { problem; status; message } -> refuse status problem message
  in
  let search =
    {
      context;
      by_age = By_age.empty;
      by_weight = By_weight.empty;
      active = [];
      made = 0;
      given = 0;
      lost_unifiers = false;
    }
  in
  (match
     List.iter (add_input search) clauses;
     saturate search limit
   with
  | `Saturated -> report (if has_conjecture then "CounterSatisfiable" else "Satisfiable") problem
  | `Gave_up -> report "GaveUp" problem
  | `Resource_out | (exception Limit _) -> report "ResourceOut" problem
  | exception Needs_equality name -> refuse "Inappropriate" problem (name ^ " uses equality, which this prover lacks")
  | exception Refuted refutation ->
      report (if has_conjecture then "Theorem" else "Unsatisfiable") problem;
      print_proof context refutation);
  Printf.printf "%% %d clauses given, %d made\n" search.given search.made

let () =
  let usage = "usage: prover [--given LIMIT] PROBLEM.p" and limit = ref 10000 and paths = ref [] in
  Arg.parse
    [ ("--given", Arg.Set_int limit, "LIMIT  give up after so many given clauses") ]
    (fun path -> paths := path :: !paths)
    usage;
  match !paths with
  | [ path ] -> prove path !limit
  | _ ->
      prerr_endline usage;
      exit 2
