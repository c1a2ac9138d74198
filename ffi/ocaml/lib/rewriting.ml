(* Orderings, overlaps, rules and indexes. *)

open Base
open Solving

module Order = struct
  type t = { context : context; raw : owned }
  type comparison = Less | Equal | Greater | Incomparable

  external create : context -> int -> Symbol.t array -> int array -> owned = "eunify_order_new"
  external raw_compare : context -> owned -> term -> term -> comparison = "eunify_compare"

  let rpo context precedence = { context; raw = create context 1 (Array.of_list precedence) [||] }

  let kbo context weighted =
    { context; raw = create context 2 (array_map fst weighted) (array_map (fun (_, weight) -> uint32 weight) weighted) }

  let compare order left right = raw_compare order.context order.raw left right
end

module Overlap = struct
  type t = { peak : term; rewritten : term; other : term; unifier : Unifier.t }

  external start : context -> term * term -> term * term -> owned option -> stream = "eunify_overlaps"

  let all ?order context ~from ~into =
    let stream = start context from into (Option.map (fun (order : Order.t) -> order.raw) order) in
    sequence context stream (fun () ->
        let peak = solution_term context stream 0 in
        let rewritten = solution_term context stream 1 in
        let other = solution_term context stream 2 in
        let sides = [ (fst from, 0); (snd from, 0); (fst into, 1); (snd into, 1) ] in
        { peak; rewritten; other; unifier = Unifier.read context stream sides })
end

module Rules = struct
  type t = { context : context; raw : owned }
  type rule = int

  external raw_create : context -> owned = "eunify_rules_new"
  external raw_get : context -> string -> owned = "eunify_rules_get"
  external raw_add : context -> owned -> term -> term -> rule = "eunify_rule_add"
  external raw_add_ordered : context -> owned -> term -> term -> owned -> rule = "eunify_rule_add_ordered"
  external raw_remove : context -> owned -> rule -> unit = "eunify_rule_remove"
  external raw_list : context -> owned -> rule array = "eunify_rules_list"
  external raw_sides : context -> owned -> rule -> int array = "eunify_rule_sides"
  external raw_reduce : context -> owned -> term -> int = "eunify_reduce"
  external raw_reduce_noting : context -> owned -> term -> int array = "eunify_reduce_noting"
  external raw_reduction : context -> owned -> term -> int array = "eunify_reduction"
  external raw_is_reducible : context -> owned -> term -> bool = "eunify_is_reducible"
  external raw_joinable : context -> owned -> term -> term -> bool = "eunify_joinable"
  external raw_check : context -> owned -> int array = "eunify_rules_check"
  external open_variants : context -> owned -> term -> stream = "eunify_variants"
  external open_modulo : context -> owned -> equations -> bool -> stream = "eunify_open_modulo"

  let adopt_sides context sides = adopt_all context (fun root -> (root sides.(0), root sides.(1)))
  let create context = { context; raw = raw_create context }
  let get context name = { context; raw = raw_get context (text name) }
  let add { context; raw } left right = raw_add context raw left right
  let add_ordered { context; raw } (order : Order.t) left right = raw_add_ordered context raw left right order.raw
  let remove { context; raw } rule = raw_remove context raw rule
  let to_list { context; raw } = Array.to_list (raw_list context raw)
  let sides { context; raw } rule = adopt_sides context (raw_sides context raw rule)
  let reduce { context; raw } term = adopt context (raw_reduce context raw term)
  let is_reducible { context; raw } term = raw_is_reducible context raw term
  let joinable { context; raw } left right = raw_joinable context raw left right

  let reduce_noting { context; raw } term =
    let items = raw_reduce_noting context raw term in
    (adopt context items.(0), List.tl (Array.to_list items))

  let reduction { context; raw } term =
    let items = raw_reduction context raw term in
    adopt_all context (fun root ->
        List.init (Array.length items / 2) (fun step -> (items.(2 * step), root items.((2 * step) + 1))))

  let check { context; raw } =
    match raw_check context raw with [| 0; _ |] -> None | sides -> Some (adopt_sides context sides)

  let variants { context; raw } term =
    let stream = open_variants context raw term in
    sequence context stream (fun () ->
        let normal = solution_term context stream 0 in
        (normal, Unifier.read context stream [ (term, 0) ]))

  let unify { context; raw } equations =
    unifier_sequence context equations (open_modulo context raw (checked equations) false)

  let matchers { context; raw } pairs = matcher_sequence context pairs (open_modulo context raw (apart pairs) true)
end

module Index = struct
  type 'a t = { context : context; raw : owned; values : (int, 'a) Hashtbl.t; mutable keys : int }
  type entry = { owner : owned; term : term; key : int }

  external raw_create : context -> owned = "eunify_index_new"
  external raw_insert : context -> owned -> term -> int -> unit = "eunify_index_insert"
  external raw_remove : context -> owned -> term -> int -> bool = "eunify_index_remove"
  external raw_find : context -> owned -> int -> term -> int array = "eunify_index_find"

  let create context = { context; raw = raw_create context; values = Hashtbl.create 16; keys = 0 }
  let length index = Hashtbl.length index.values

  (* A callback's exception can follow an insertion that succeeded, which leaves a key with no value. *)
  let insert index term value =
    let key = index.keys in
    index.keys <- key + 1;
    raw_insert index.context index.raw term key;
    Hashtbl.add index.values key value;
    { owner = index.raw; term; key }

  let remove index { owner; term; key } =
    if owner != index.raw then raise (Error (Handle, "the entry is of another index"));
    if raw_remove index.context index.raw term key then Hashtbl.remove index.values key

  let find wanted index query =
    List.filter_map (Hashtbl.find_opt index.values) (Array.to_list (raw_find index.context index.raw wanted query))

  let generalisations index query = find 1 index query
  let instances index query = find 2 index query
  let unifiable index query = find 3 index query
end
