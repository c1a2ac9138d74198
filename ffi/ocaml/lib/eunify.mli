(** Unification and matching modulo AC, monoids, abelian groups and Boolean rings.

    {[
      let context = Eunify.create () in
      Eunify.Theory.declare context (Ac "+");
      let parse = Eunify.Term.parse context in
      Eunify.unify context [ ((parse "X + Y", 0), (parse "a + b", 1)) ]
      |> Seq.map (fun unifier -> Eunify.Unifier.apply unifier (parse "X", 0))
      |> Seq.iter (fun value -> print_endline (Eunify.Term.to_string context value))
    ]}

    Nothing is freed by hand: contexts, terms and searches go when the garbage collector finds them unreachable.
    Use a context, and what was made from it, in one thread at a time and in the domain that created it. *)

(** {1 Failures}

    Any function that takes a context can raise these. The context stays usable, except after [Internal]. *)

type error =
  | Argument  (** Text that is not UTF-8 or holds a NUL, or a number out of range. *)
  | Handle  (** A term or symbol of another context, or from before a [reset] statement. *)
  | Arity  (** The wrong number of arguments for a symbol. *)
  | Syntax  (** Text that the problem language does not allow. *)
  | Invalid  (** A request that makes no sense here, such as an unknown setting or a clashing theory. *)
  | Io  (** A recording could not be written. *)
  | Busy  (** A callback called into its own context. *)
  | Internal  (** A fault in eunify. *)

exception Error of error * string
(** The call was refused and changed nothing. The string names the cause. *)

type limit =
  | Time  (** The setting [timeout]. *)
  | Steps  (** The setting [max_steps]. *)
  | Memory  (** The setting [max_memory]. *)
  | Stopped  (** The callback of {!set_stop_callback}. *)
  | Solutions  (** The setting [max_solutions]. *)
  | Size  (** A degree, exponent or count that is too large to represent. *)

exception Limit of limit
(** A limit stopped the work before it had an answer. *)

exception Incomplete
(** The theory has no finite answer here: what was given is right, but more may exist. *)

(** {1 Contexts} *)

type context
(** Theories, terms, caches and settings. Contexts share nothing. *)

val create : unit -> context
(** A context with no theories and the default settings. *)

val run : context -> string -> string
(** Runs statements of the problem language, ideals and semigroups included, and gives one line of JSON for
    each query. It goes on past a statement that is an error, and raises the first such error at the end. *)

val set : context -> string -> string -> unit
(** [set context "timeout" "0.5"] is the statement [set timeout 0.5.] *)

val get : context -> string -> string
(** The value of a setting, as {!set} takes it. *)

type statistics = {
  terms : int;  (** Terms that have been built and not yet collected. *)
  symbols : int;
  open_streams : int;  (** Sequences of solutions that have neither ended nor been collected. *)
  cache_hits : int;
  cache_misses : int;
  cache_bytes : int;
}

val statistics : context -> statistics

val set_stop_callback : context -> (unit -> bool) option -> unit
(** Long work calls the function about every 100 microseconds, and raises [Limit Stopped] once it gives [true].
    Pending signal handlers run at the same moments. If either raises, the work stops with that exception. *)

type level = Info | Debug | Trace

val set_log_callback : context -> (level * (level -> string -> unit)) option -> unit
(** Reports the context's work up to a level. An exception of the callback is raised when the call ends. *)

val record : context -> string option -> unit
(** Writes later calls to a file, as statements that the command [eunify] replays. [None] ends the recording.
    A sequence of solutions is written when it ends or is collected. *)

(** {1 Symbols, theories and terms} *)

module Symbol : sig
  type t
  (** Polymorphic equality, comparison and hashing work on symbols. *)

  val get : context -> string -> int -> t
  (** The symbol with this name and arity. One that no theory names is free, and its first use fixes its
      arity. An associative symbol has arity 2. *)

  val name : context -> t -> string
  val arity : context -> t -> int
end

module Theory : sig
  (** A theory with the names of its symbols. *)
  type t =
    | Comm of string
    | Ac of string
    | Acu of { operation : string; unit : string }
    | Acui of { operation : string; unit : string }
    | Group of { operation : string; inverse : string; unit : string }
    | Xor of { operation : string; unit : string }
    | Boolean of { xor : string; conjunction : string; zero : string; one : string }

  (** Homomorphisms of a monoid or a group. *)
  type homs = Free of string list | Commuting of string list | Involution of string

  val declare : ?homs:homs -> ?exponent:int -> ?relations:string list -> context -> t -> unit
  (** Declares a theory on symbols that have not been used yet. In a group, [exponent] copies of any element sum
      to the unit. Each of [relations] is a polynomial in commuting homomorphisms, such as ["h^2 - h - 1"], that
      sends every element to the unit. *)

  (** Which symbols a problem holds besides those of its theory: none, free constants, or any. *)
  type problem = Elementary | With_constants | General

  (** A minimal complete set of unifiers has at most one member, is finite, or need not exist. *)
  type unification_type = Unitary | Finitary | Zero

  val unification_type : context -> Symbol.t -> problem -> unification_type
  (** The type of the theory that names the symbol. *)
end

module Term : sig
  type t
  (** Terms are shared, so {!equal}, {!compare} and {!hash} take constant time. They agree with the polymorphic
      ones, and do not look at the theories. *)

  val equal : t -> t -> bool
  val compare : t -> t -> int
  val hash : t -> int

  val var : context -> int -> t
  (** The variable with this index, which is below 2{^32}. *)

  val app : context -> Symbol.t -> t list -> t
  (** A symbol applied to arguments exactly as given. An associative symbol takes two or more. *)

  val app_repeated : context -> Symbol.t -> (t * int) list -> t
  (** An associative symbol applied to so many copies of each argument. *)

  type view =
    | Var of int
    | App of Symbol.t * (t * int) list
        (** Each argument has a multiplicity: its copies under an associative symbol, the times that a
            homomorphism is applied to it, and otherwise 1. *)

  val view : context -> t -> view

  val variables : context -> t -> int list
  (** The indices of a term's variables, each once, from left to right. *)

  val substitute : context -> (int * t) list -> t -> t
  (** Replaces the variables of these indices, all at once. *)

  val normalize : context -> t -> t
  (** The canonical form: terms that are equal modulo the theories get {!equal} results. *)

  val parse : context -> string -> t
  (** Reads a term of the problem language. [X0], [X1], ... are the variables with those indices, and any other
      name gets an index from 2{^31} up. *)

  val to_string : context -> t -> string
  (** A text that {!parse} reads back. *)
end

(** {1 Solving}

    A sequence of solutions is searched lazily, and can be walked more than once. It ends only when that is
    proved to be all: otherwise forcing its next node raises {!Incomplete} or {!Limit}. After a limit on time,
    steps or memory, or a stop, forcing the same node again goes on with no solution lost or repeated. *)

type scoped = Term.t * int
(** A term with a scope, which is below 2{^32}. Variables in different scopes differ even if their indices
    agree, so two clauses are kept apart without being copied. *)

module Unifier : sig
  type t
  (** It stays valid when its sequence moves on. *)

  val apply : t -> scoped -> Term.t
  (** The variables of all results of one unifier are numbered together from 0, those outside the problem too,
      so applying it literal by literal builds a resolvent. The result is not normalised. *)
end

val unify : context -> (scoped * scoped) list -> Unifier.t Seq.t
(** A complete set of unifiers of a system. *)

type matcher = (int * Term.t) list
(** A value for each variable of the patterns, for {!Term.substitute}. *)

val matchers : context -> (Term.t * Term.t) list -> matcher Seq.t
(** A complete set of matchers of pairs [(pattern, subject)]. The subjects' variables are constants, apart from
    the patterns' even when their indices agree. *)

val part_matchers : context -> Symbol.t -> Term.t * Term.t -> (matcher * Term.t option) Seq.t
(** The matchers of a pattern against part of a sum under an associative symbol, each with what it leaves over.
    That is [None] if nothing is left and the theory has no unit. *)

(** {1 Questions}

    These build no solution. They raise {!Incomplete} if they cannot decide. *)

val equal : context -> Term.t -> Term.t -> bool
(** Equality modulo the theories. *)

val unifiable : context -> (scoped * scoped) list -> bool
val matches : context -> (Term.t * Term.t) list -> bool

val is_instance : context -> special:Term.t list -> general:Term.t list -> bool
(** Whether one substitution is an instance of another, each given by its values for the same variables. *)

(** {1 Ground entailment} *)

val assume : context -> label:int -> Term.t -> Term.t -> unit
(** Assumes that two ground terms are equal. Only {!entails} sees assumptions. *)

val push : context -> unit
(** Opens a scope of assumptions. *)

val pop : context -> unit
(** Forgets the assumptions since the matching {!push}. *)

val entails : context -> Term.t -> Term.t -> int list option
(** If the theories and assumptions make two ground terms equal, the labels of assumptions that suffice. *)
