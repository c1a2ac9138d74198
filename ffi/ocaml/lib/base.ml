(* Contexts, symbols and terms. The stubs rely on the order of the constructors and record fields here. *)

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

(* A stream, a rule set, an ordering or an index, which is freed once this is unreachable. *)
type owned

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

(* In the order of their codes. *)
let limits =
  [ (Time, "Time"); (Steps, "Steps"); (Memory, "Memory"); (Stopped, "Stopped"); (Solutions, "Solutions"); (Size, "Size") ]

let fail context status limit message =
  raise_pending context;
  match status with
  | 2 -> raise Incomplete
  | 3 -> raise (Limit (fst (List.nth limits (limit - 1))))
  | _ -> raise (Error ([| Argument; Handle; Arity; Syntax; Invalid; Io; Busy; Internal |].(-1 - status), message))

let () =
  Callback.register "eunify.fail" fail;
  Printexc.register_printer (function
    | Error (_, message) -> Some ("Eunify.Error: " ^ message)
    | Limit limit -> Some ("Eunify.Limit " ^ List.assoc limit limits)
    | Incomplete -> Some "Eunify.Incomplete"
    | _ -> None)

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

external reset : context -> unit = "eunify_reset"
external next_warning : context -> string option = "eunify_next_warning"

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

let warnings context =
  let rec take taken = match next_warning context with Some next -> take (next :: taken) | None -> List.rev taken in
  take []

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
let root context handle =
  let term = { handle } in
  if context.root_count = Array.length context.handles then drop_dead_roots context;
  Weak.set context.roots context.root_count (Some term);
  context.handles.(context.root_count) <- handle;
  context.root_count <- context.root_count + 1;
  term

let collect_if_due context = if term_count context >= context.collect_at then collect context

let adopt context handle =
  let term = root context handle in
  collect_if_due context;
  term

(* For a call that gives several handles: [take] roots each before any can be collected. *)
let adopt_all context take =
  let taken = take (root context) in
  collect_if_due context;
  taken

module Sort = struct
  type t = int

  external find : context -> string -> bool -> t = "eunify_sort"
  external name : context -> t -> string = "eunify_sort_name"
  external raw_declare_subsort : context -> t -> t -> unit = "eunify_subsort_declare"
  external raw_is_subsort : context -> t -> t -> bool = "eunify_is_subsort"

  let declare context name = find context (text name) true
  let get context name = find context (text name) false
  let declare_subsort context ~lower ~upper = raw_declare_subsort context lower upper
  let is_subsort context ~lower ~upper = raw_is_subsort context lower upper
end

module Symbol = struct
  type t = int

  external raw_get : context -> string -> int -> t = "eunify_symbol_get"
  external name : context -> t -> string = "eunify_symbol_name"
  external arity : context -> t -> int = "eunify_symbol_arity"
  external raw_declare : context -> string -> Sort.t array -> Sort.t -> t = "eunify_symbol_declare"

  let get context name arity = raw_get context (text name) (uint32 arity)
  let declare context name arguments result = raw_declare context (text name) (Array.of_list arguments) result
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
    | Assoc of string
    | Au of { operation : string; unit : string }
    | Aci of string
    | Cu of { operation : string; unit : string }
    | Unit of { operation : string; unit : string }
    | Left_unit of { operation : string; unit : string }
    | Right_unit of { operation : string; unit : string }
    | Boolean_algebra of { disjunction : string; conjunction : string; negation : string; zero : string; one : string }

  type unital = [ `Acu | `Acui | `Au | `Cu | `Unit | `Left_unit | `Right_unit ]

  type homs = Free of string list | Commuting of string list | Involution of string
  type problem = Elementary | With_constants | General
  type unification_type = Unitary | Finitary | Zero | Infinitary

  external raw_declare : context -> int * string array -> int * string array -> int -> string array -> unit
    = "eunify_declare"

  external declare_plain : context -> int * string array -> term option -> unit = "eunify_theory_declare"
  external unification_type : context -> Symbol.t -> problem -> unification_type = "eunify_unification_type"

  let coded code names = (code, array_map text names)

  let declare_with_unit context (kind : unital) operation unit =
    let code =
      match kind with `Acu -> 3 | `Acui -> 4 | `Au -> 9 | `Cu -> 11 | `Unit -> 12 | `Left_unit -> 13 | `Right_unit -> 14
    in
    declare_plain context (coded code [ operation ]) (Some unit)

  let declare ?(homs = Free []) ?exponent ?(relations = []) context theory =
    let is_plain = homs = Free [] && exponent = None && relations = [] in
    let symbols =
      match theory with
      | Comm operation -> coded 1 [ operation ]
      | Ac operation -> coded 2 [ operation ]
      | Acu { operation; unit } -> coded 3 [ operation; unit ]
      | Acui { operation; unit } -> coded 4 [ operation; unit ]
      | Group { operation; inverse; unit } -> coded 5 [ operation; inverse; unit ]
      | Xor { operation; unit } -> coded 6 [ operation; unit ]
      | Boolean { xor; conjunction; zero; one } -> coded 7 [ xor; conjunction; zero; one ]
      | Assoc operation -> coded 8 [ operation ]
      | Au { operation; unit } -> coded 9 [ operation; unit ]
      | Aci operation -> coded 10 [ operation ]
      | Cu { operation; unit } -> coded 11 [ operation; unit ]
      | Unit { operation; unit } -> coded 12 [ operation; unit ]
      | Left_unit { operation; unit } -> coded 13 [ operation; unit ]
      | Right_unit { operation; unit } -> coded 14 [ operation; unit ]
      | Boolean_algebra _ when not is_plain -> raise (Error (Invalid, "a Boolean algebra takes no clauses"))
      | Boolean_algebra { disjunction; conjunction; negation; zero; one } ->
          coded 15 [ disjunction; conjunction; negation; zero; one ]
    in
    let homs =
      match homs with
      | Free names -> coded 0 names
      | Commuting names -> coded 1 names
      | Involution name -> coded 2 [ name ]
    in
    if is_plain then declare_plain context symbols None
    else raw_declare context symbols homs (natural (Option.value exponent ~default:0)) (array_map text relations)
end

module Term = struct
  type t = term
  type view = Var of int | App of Symbol.t * (t * int) list

  external raw_var : context -> int -> Sort.t -> int = "eunify_var"
  external raw_var_sort : context -> int -> Sort.t = "eunify_var_sort"
  external raw_least_sort : context -> t -> Sort.t = "eunify_least_sort"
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
  let sorted_var context index sort = adopt context (raw_var context (uint32 index) sort)
  let var context index = sorted_var context index 0
  let declared sort = if sort = 0 then None else Some sort
  let var_sort context variable = declared (raw_var_sort context variable.handle)
  let least_sort context term = declared (raw_least_sort context term)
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

  (* The index and sort of each. It adopts nothing, so no collection can make its bare handles stale. *)
  let sorted_variables context term =
    let seen = Hashtbl.create 16 in
    let rec walk found = function
      | [] -> List.rev found
      | handle :: rest when Hashtbl.mem seen handle -> walk found rest
      | handle :: rest -> (
          Hashtbl.add seen handle ();
          match inspect context handle with
          | 0, index, _ -> walk ((index, raw_var_sort context handle) :: found) rest
          | _, _, count -> walk found (List.rev_append (List.rev (List.init count (argument context handle))) rest))
    in
    walk [] [ term.handle ]

  let variables context term = map fst (sorted_variables context term)
end
