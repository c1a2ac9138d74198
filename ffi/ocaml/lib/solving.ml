(* Sequences of solutions, questions and entailment. *)

open Base

type stream = owned
type equations = (scoped * scoped) array
type matcher = (int * term) list

external open_stream : context -> equations -> bool -> stream = "eunify_open"
external open_part : context -> Symbol.t -> equations -> stream = "eunify_open_part"
external next : context -> stream -> int = "eunify_next"
external raw_apply : context -> stream -> term -> int -> int = "eunify_apply"
external raw_rest : context -> stream -> bool -> int = "eunify_rest"
external raw_solution_term : context -> stream -> int -> int = "eunify_solution_term"
external close : stream -> unit = "eunify_close"
external solvable : context -> equations -> bool -> bool = "eunify_solvable"
external equal : context -> term -> term -> bool = "eunify_equal"
external raw_is_instance : context -> term array -> term array -> bool = "eunify_is_instance"

let checked equations =
  array_map (fun ((left, s), (right, t)) -> ((left, uint32 s), (right, uint32 t))) equations

let apart pairs = array_map (fun (pattern, subject) -> ((pattern, 0), (subject, 1))) pairs

(* [read] copies the current solution out of the stream. A node that raises stays as it was, to be forced again. *)
let sequence context stream read =
  let rec node () =
    let status = ref None and known = ref None in
    fun () ->
      match !known with
      | Some known -> known
      | None ->
          if !status = None then status := Some (next context stream);
          if !status <> Some 0 then close stream;
          raise_pending context;
          let result =
            match !status with
            | Some 0 -> Seq.Cons (read (), node ())
            | Some 1 -> Seq.Nil
            | _ -> raise Incomplete
          in
          known := Some result;
          result
  in
  node ()

let solution_term context stream position = adopt context (raw_solution_term context stream position)

let value context stream ((index, sort), scope) =
  adopt context (raw_apply context stream (Term.sorted_var context index sort) scope)

(* A substitution goes by index, so it cannot tell such variables apart. *)
let check_indices variables =
  let has_sorts = List.exists (fun (_, sort) -> sort <> 0) variables in
  if has_sorts && List.compare_lengths variables (List.sort_uniq Int.compare (map fst variables)) <> 0 then
    raise (Error (Invalid, "two variables have one index and different sorts"))

let scoped_variables context terms =
  let of_term (term, scope) = map (fun variable -> (variable, scope)) (Term.sorted_variables context term) in
  List.sort_uniq compare (List.concat_map of_term terms)

module Unifier = struct
  type t = {
    context : context;
    values : ((int * Sort.t) * int, term) Hashtbl.t;  (** By the variable's index, sort and scope. *)
    mutable unused : int;  (** The least index that no value holds. *)
  }

  let read context stream terms =
    let variables = scoped_variables context terms in
    let values = Hashtbl.create 8 in
    List.iter (fun variable -> Hashtbl.replace values variable (value context stream variable)) variables;
    (* The library gives the next index to a variable outside the problem. *)
    let rec outsider index = if Hashtbl.mem values ((index, 0), 0) then outsider (index + 1) else ((index, 0), 0) in
    let _, unused, _ = Term.inspect context (value context stream (outsider 0)).handle in
    { context; values; unused }

  let apply unifier (term, scope) =
    let binding ((index, sort) as variable) =
      if not (Hashtbl.mem unifier.values (variable, scope)) then begin
        Hashtbl.add unifier.values (variable, scope) (Term.sorted_var unifier.context unifier.unused sort);
        unifier.unused <- unifier.unused + 1
      end;
      (index, Hashtbl.find unifier.values (variable, scope))
    in
    let variables = Term.sorted_variables unifier.context term in
    check_indices variables;
    Term.substitute unifier.context (map binding variables) term
end

let unifier_sequence context equations stream =
  sequence context stream (fun () ->
      Unifier.read context stream (List.concat_map (fun (left, right) -> [ left; right ]) equations))

let unify context equations = unifier_sequence context equations (open_stream context (checked equations) false)

let read_matcher context stream pairs =
  let variables = scoped_variables context (map (fun (pattern, _) -> (pattern, 0)) pairs) in
  check_indices (map fst variables);
  map (fun (((index, _), _) as variable) -> (index, value context stream variable)) variables

let matcher_sequence context pairs stream = sequence context stream (fun () -> read_matcher context stream pairs)
let matchers context pairs = matcher_sequence context pairs (open_stream context (apart pairs) true)

let factor_matchers context operation pair =
  let stream = open_part context operation (apart [ pair ]) in
  sequence context stream (fun () ->
      let matcher = read_matcher context stream [ pair ] in
      let left_over is_prefix =
        match raw_rest context stream is_prefix with 0 -> None | part -> Some (adopt context part)
      in
      let prefix = left_over true in
      (prefix, matcher, left_over false))

let part_matchers context operation pair =
  factor_matchers context operation pair
  |> Seq.map (function
       | None, matcher, rest -> (matcher, rest)
       | _ -> raise (Error (Invalid, "a word leaves a part on each side: use factor_matchers")))

let unifiable context equations = solvable context (checked equations) false
let matches context pairs = solvable context (apart pairs) true

let is_instance context ~special ~general =
  if List.compare_lengths special general <> 0 then
    raise (Error (Invalid, "the two substitutions have different numbers of values"));
  raw_is_instance context (Array.of_list special) (Array.of_list general)

(* Ground entailment *)

external raw_assume : context -> term -> term -> int -> unit = "eunify_assume"
external push : context -> unit = "eunify_push"
external pop : context -> unit = "eunify_pop"
external raw_entails : context -> term -> term -> int array option = "eunify_entails"

let assume context ~label left right = raw_assume context left right label
let entails context left right = Option.map Array.to_list (raw_entails context left right)
