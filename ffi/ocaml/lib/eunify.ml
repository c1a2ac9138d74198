(* eunify_stubs.c relies on the order of the constructors and record fields in this file. *)

type error = Argument | Handle | Arity | Syntax | Invalid | Io | Busy | Internal
type limit = Time | Steps | Memory | Stopped | Solutions | Size
type level = Info | Debug | Trace

exception Error of error * string
exception Limit of limit
exception Incomplete

(* The field is mutable so that the compiler never copies the block, which is what keeps the handle alive. *)
type term = { mutable handle : int }
type scoped = term * int
type raw_context
type stream

type context = {
  raw : raw_context;
  mutable pending : exn option;  (** Raised by a callback, and waiting for the C frames to be left. *)
  mutable stop : unit -> bool;
  mutable log : level -> string -> unit;
  mutable roots : term Weak.t;  (** The first [root_count] are every term given out that may be reachable. *)
  mutable handles : int array;  (** Those of [roots]: reading a weak pointer would keep its term alive. *)
  mutable root_count : int;
  mutable collect_at : int;  (** The number of terms in the library at which to collect them. *)
}

type statistics = {
  terms : int;
  symbols : int;
  open_streams : int;
  cache_hits : int;
  cache_misses : int;
  cache_bytes : int;
}

(* Failures and callbacks *)

let raise_pending context =
  Option.iter
    (fun failure ->
      context.pending <- None;
      raise failure)
    context.pending

let fail context status limit message =
  raise_pending context;
  match status with
  | 2 -> raise Incomplete
  | 3 -> raise (Limit [| Time; Steps; Memory; Stopped; Solutions; Size |].(limit - 1))
  | _ -> raise (Error ([| Argument; Handle; Arity; Syntax; Invalid; Io; Busy; Internal |].(-1 - status), message))

let () =
  Callback.register "eunify.fail" fail;
  Printexc.register_printer (function Error (_, message) -> Some ("Eunify.Error: " ^ message) | _ -> None)

let text string =
  if String.contains string '\000' then raise (Error (Argument, "the text holds a NUL")) else string

let natural number = if number < 0 then raise (Error (Argument, "the number is negative")) else number
let uint32 number = if number lsr 32 <> 0 then raise (Error (Argument, "the number is not below 2^32")) else number

(* Lists may be long, and List.map is not tail-recursive. *)
let map f list = List.rev (List.rev_map f list)
let array_map f list = Array.map f (Array.of_list list)

(* Contexts *)

external raw_create : unit -> raw_context = "eunify_create"
external raw_run : context -> string -> string = "eunify_run"
external raw_set : context -> string -> string -> unit = "eunify_set"
external raw_get : context -> string -> string = "eunify_get"
external statistic : context -> int -> int = "eunify_statistic"
external enable_stop : context -> bool -> unit = "eunify_enable_stop"
external enable_log : context -> level option -> unit = "eunify_enable_log"
external raw_record : context -> string option -> unit = "eunify_record"
external raw_collect : context -> int array -> int -> unit = "eunify_collect"

let fewest_terms_to_collect = 16384
let never () = false
let silent _ _ = ()

let create () =
  {
    raw = raw_create ();
    pending = None;
    stop = never;
    log = silent;
    roots = Weak.create 64;
    handles = Array.make 64 0;
    root_count = 0;
    collect_at = fewest_terms_to_collect;
  }

let run context statements = raw_run context (text statements)
let set context name value = raw_set context (text name) (text value)
let get context name = raw_get context (text name)
let record context path = raw_record context (Option.map text path)
let term_count context = statistic context 0

let statistics context =
  let count = statistic context in
  {
    terms = term_count context;
    symbols = count 1;
    open_streams = count 2;
    cache_hits = count 3;
    cache_misses = count 4;
    cache_bytes = count 5;
  }

let set_stop_callback context stop =
  enable_stop context (Option.is_some stop);
  context.stop <- Option.value stop ~default:never

let set_log_callback context log =
  enable_log context (Option.map fst log);
  context.log <- Option.fold log ~none:silent ~some:snd

(* The lifetime of terms *)

let drop_dead_roots context =
  Gc.minor ();
  let is_live position = Weak.check context.roots position in
  let live = ref 0 in
  for position = 0 to context.root_count - 1 do
    if is_live position then incr live
  done;
  let room = max 4096 (2 * !live) in
  let roots = Weak.create room and handles = Array.make room 0 and count = ref 0 in
  for position = 0 to context.root_count - 1 do
    if is_live position then begin
      Weak.blit context.roots position roots !count 1;
      handles.(!count) <- context.handles.(position);
      incr count
    end
  done;
  context.roots <- roots;
  context.handles <- handles;
  context.root_count <- !count

let collect context =
  (* The garbage collector cannot see the library's memory, so it is given work in proportion. *)
  ignore (Gc.major_slice (8 * context.collect_at));
  drop_dead_roots context;
  raw_collect context context.handles context.root_count;
  context.collect_at <- max fewest_terms_to_collect (2 * term_count context)

(* Every handle from the library comes through here before the next call that could collect. *)
let adopt context handle =
  let term = { handle } in
  if context.root_count = Array.length context.handles then drop_dead_roots context;
  Weak.set context.roots context.root_count (Some term);
  context.handles.(context.root_count) <- handle;
  context.root_count <- context.root_count + 1;
  if term_count context >= context.collect_at then collect context;
  term

module Symbol = struct
  type t = int

  external raw_get : context -> string -> int -> t = "eunify_symbol_get"
  external name : context -> t -> string = "eunify_symbol_name"
  external arity : context -> t -> int = "eunify_symbol_arity"

  let get context name arity = raw_get context (text name) (uint32 arity)
end

module Theory = struct
  type t =
    | Comm of string
    | Ac of string
    | Acu of { operation : string; unit : string }
    | Acui of { operation : string; unit : string }
    | Group of { operation : string; inverse : string; unit : string }
    | Xor of { operation : string; unit : string }
    | Boolean of { xor : string; conjunction : string; zero : string; one : string }

  type homs = Free of string list | Commuting of string list | Involution of string
  type problem = Elementary | With_constants | General
  type unification_type = Unitary | Finitary | Zero

  external raw_declare : context -> int * string array -> int * string array -> int -> string array -> unit
    = "eunify_declare"

  external unification_type : context -> Symbol.t -> problem -> unification_type = "eunify_unification_type"

  let declare ?(homs = Free []) ?exponent ?(relations = []) context theory =
    let coded code names = (code, array_map text names) in
    let symbols =
      match theory with
      | Comm operation -> coded 1 [ operation ]
      | Ac operation -> coded 2 [ operation ]
      | Acu { operation; unit } -> coded 3 [ operation; unit ]
      | Acui { operation; unit } -> coded 4 [ operation; unit ]
      | Group { operation; inverse; unit } -> coded 5 [ operation; inverse; unit ]
      | Xor { operation; unit } -> coded 6 [ operation; unit ]
      | Boolean { xor; conjunction; zero; one } -> coded 7 [ xor; conjunction; zero; one ]
    in
    let homs =
      match homs with
      | Free names -> coded 0 names
      | Commuting names -> coded 1 names
      | Involution name -> coded 2 [ name ]
    in
    raw_declare context symbols homs (natural (Option.value exponent ~default:0)) (array_map text relations)
end

module Term = struct
  type t = term
  type view = Var of int | App of Symbol.t * (t * int) list

  external raw_var : context -> int -> int = "eunify_var"
  external raw_app : context -> Symbol.t -> t array -> int = "eunify_app"
  external raw_app_repeated : context -> Symbol.t -> t array -> int array -> int = "eunify_app_repeated"
  external inspect : context -> int -> Symbol.t * int * int = "eunify_inspect"
  external argument : context -> int -> int -> int = "eunify_argument"
  external multiplicity : context -> t -> int -> int = "eunify_multiplicity"
  external raw_substitute : context -> t -> int array -> t array -> int = "eunify_substitute"
  external raw_normalize : context -> t -> int = "eunify_normalize"
  external raw_parse : context -> string -> int = "eunify_parse"
  external to_string : context -> t -> string = "eunify_print"

  let equal left right = left.handle = right.handle
  let compare left right = Int.compare left.handle right.handle
  let hash (term : t) = Hashtbl.hash term
  let var context index = adopt context (raw_var context (uint32 index))
  let app context symbol args = adopt context (raw_app context symbol (Array.of_list args))
  let normalize context term = adopt context (raw_normalize context term)
  let parse context string = adopt context (raw_parse context (text string))

  let app_repeated context symbol args =
    let copies = array_map (fun (_, copies) -> natural copies) args in
    adopt context (raw_app_repeated context symbol (array_map fst args) copies)

  let substitute context bindings term =
    let indices = array_map (fun (index, _) -> uint32 index) bindings in
    adopt context (raw_substitute context term indices (array_map snd bindings))

  let view context term =
    match inspect context term.handle with
    | 0, index, _ -> Var index
    | symbol, _, count ->
        let arg position =
          let copies = multiplicity context term position in
          if copies < 0 then raise (Limit Size);
          (adopt context (argument context term.handle position), copies)
        in
        App (symbol, List.init count arg)

  (* It adopts nothing, so no collection can make its bare handles stale. *)
  let variables context term =
    let seen = Hashtbl.create 16 in
    let rec walk found = function
      | [] -> List.rev found
      | handle :: rest when Hashtbl.mem seen handle -> walk found rest
      | handle :: rest -> (
          Hashtbl.add seen handle ();
          match inspect context handle with
          | 0, index, _ -> walk (index :: found) rest
          | _, _, count -> walk found (List.rev_append (List.rev (List.init count (argument context handle))) rest))
    in
    walk [] [ term.handle ]
end

(* Solving *)

type equations = (scoped * scoped) array
type matcher = (int * term) list

external open_stream : context -> equations -> bool -> stream = "eunify_open"
external open_part : context -> Symbol.t -> equations -> stream = "eunify_open_part"
external next : context -> stream -> int = "eunify_next"
external raw_apply : context -> stream -> term -> int -> int = "eunify_apply"
external raw_rest : context -> stream -> int = "eunify_rest"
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

let value context stream (index, scope) = adopt context (raw_apply context stream (Term.var context index) scope)

let scoped_variables context terms =
  let of_term (term, scope) = map (fun index -> (index, scope)) (Term.variables context term) in
  List.sort_uniq compare (List.concat_map of_term terms)

module Unifier = struct
  type t = {
    context : context;
    values : (int * int, term) Hashtbl.t;  (** By the variable's index and scope. *)
    mutable unused : int;  (** The least index that no value holds. *)
  }

  let read context stream variables =
    let values = Hashtbl.create 8 in
    List.iter (fun variable -> Hashtbl.replace values variable (value context stream variable)) variables;
    (* The library gives the next index to a variable outside the problem. *)
    let rec outsider index = if Hashtbl.mem values (index, 0) then outsider (index + 1) else (index, 0) in
    let _, unused, _ = Term.inspect context (value context stream (outsider 0)).handle in
    { context; values; unused }

  let apply unifier (term, scope) =
    let binding index =
      if not (Hashtbl.mem unifier.values (index, scope)) then begin
        Hashtbl.add unifier.values (index, scope) (Term.var unifier.context unifier.unused);
        unifier.unused <- unifier.unused + 1
      end;
      (index, Hashtbl.find unifier.values (index, scope))
    in
    Term.substitute unifier.context (map binding (Term.variables unifier.context term)) term
end

let unify context equations =
  let stream = open_stream context (checked equations) false in
  sequence context stream (fun () ->
      let sides = List.concat_map (fun (left, right) -> [ left; right ]) equations in
      Unifier.read context stream (scoped_variables context sides))

let read_matcher context stream pairs =
  let variables = scoped_variables context (map (fun (pattern, _) -> (pattern, 0)) pairs) in
  map (fun variable -> (fst variable, value context stream variable)) variables

let matchers context pairs =
  let stream = open_stream context (apart pairs) true in
  sequence context stream (fun () -> read_matcher context stream pairs)

let part_matchers context operation pair =
  let stream = open_part context operation (apart [ pair ]) in
  sequence context stream (fun () ->
      let matcher = read_matcher context stream [ pair ] in
      match raw_rest context stream with 0 -> (matcher, None) | rest -> (matcher, Some (adopt context rest)))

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
