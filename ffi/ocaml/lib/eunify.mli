(** Unification, matching, rewriting, orderings and indexes modulo equational theories.

    {[
      let context = Eunify.create () in
      Eunify.Theory.declare context (Ac "+");
      let parse = Eunify.Term.parse context in
      Eunify.unify context [ ((parse "X + Y", 0), (parse "a + b", 1)) ]
      |> Seq.map (fun unifier -> Eunify.Unifier.apply unifier (parse "X", 0))
      |> Seq.iter (fun value -> print_endline (Eunify.Term.to_string context value))
    ]}

    Nothing is freed by hand: contexts, terms, searches, rules and indexes go when the garbage collector finds them
    unreachable. Use a context, and what was made from it, in one thread at a time. *)

(** {1 Failures}

    Any function that takes a context can raise these. The context stays usable, except after [Internal]. *)

type error =
  | Argument  (** Text that is not UTF-8 or holds a NUL, or a number out of range. *)
  | Handle  (** Something of another context, or from before a {!reset}. *)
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

val warnings : context -> string list
(** The warnings since the last call, oldest first: input that is valid, but probably not what was meant. *)

val reset : context -> unit
(** Forgets all that was declared, built and assumed, and returns to the default settings. *)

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

(** {1 Sorts, symbols, terms and theories} *)

(** A context that declares no sort has one that holds every term. *)
module Sort : sig
  type t
  (** Polymorphic equality, comparison and hashing work on sorts. *)

  val declare : context -> string -> t
  (** Declares a sort, or gives the one that has this name. From then on each symbol needs {!Symbol.declare}. *)

  val get : context -> string -> t
  val name : context -> t -> string
  val declare_subsort : context -> lower:t -> upper:t -> unit

  val is_subsort : context -> lower:t -> upper:t -> bool
  (** A sort is a subsort of itself. *)
end

module Symbol : sig
  type t
  (** Polymorphic equality, comparison and hashing work on symbols. *)

  val get : context -> string -> int -> t
  (** The symbol with this name and arity. One that no theory names is free, and its first use fixes its
      arity. An associative symbol has arity 2. *)

  val declare : context -> string -> Sort.t list -> Sort.t -> t
  (** Declares a symbol at the sorts of its arguments and result, after its theory and before a term uses it. Call
      it again to overload the symbol. *)

  val name : context -> t -> string
  val arity : context -> t -> int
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

  val sorted_var : context -> int -> Sort.t -> t
  (** The variable with this index that takes only values of this sort. Keep to one sort for an index within a
      term: substitutions go by index, and solutions raise [Invalid] otherwise. *)

  val var_sort : context -> t -> Sort.t option
  (** The sort of a variable, or [None] if it takes any value. *)

  val least_sort : context -> t -> Sort.t option
  (** That of the term's normal form, or [None] if no declaration fits it. *)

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
    | Assoc of string
    | Au of { operation : string; unit : string }
    | Aci of string
    | Cu of { operation : string; unit : string }
    | Unit of { operation : string; unit : string }
    | Left_unit of { operation : string; unit : string }
    | Right_unit of { operation : string; unit : string }
    | Boolean_algebra of { disjunction : string; conjunction : string; negation : string; zero : string; one : string }

  (** Homomorphisms of a monoid or a group. *)
  type homs = Free of string list | Commuting of string list | Involution of string

  val declare : ?homs:homs -> ?exponent:int -> ?relations:string list -> context -> t -> unit
  (** Declares a theory on symbols that have not been used yet. In a group, [exponent] copies of any element sum
      to the unit. Each of [relations] is a polynomial in commuting homomorphisms, such as ["h^2 - h - 1"], that
      sends every element to the unit. *)

  type unital = [ `Acu | `Acui | `Au | `Cu | `Unit | `Left_unit | `Right_unit ]

  val declare_with_unit : context -> unital -> string -> Term.t -> unit
  (** Declares a theory on the operation with this name, whose unit is any ground term. *)

  (** Which symbols a problem holds besides those of its theory: none, free constants, or any. *)
  type problem = Elementary | With_constants | General

  (** A minimal complete set of unifiers has at most one member, is finite, need not exist, or may be infinite. *)
  type unification_type = Unitary | Finitary | Zero | Infinitary

  val unification_type : context -> Symbol.t -> problem -> unification_type
  (** The type of the theory that names the symbol. *)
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
(** The matchers of a pattern against part of a sum under an AC symbol, each with what it leaves over. That is
    [None] if nothing is left and the theory has no unit. *)

val factor_matchers : context -> Symbol.t -> Term.t * Term.t -> (Term.t option * matcher * Term.t option) Seq.t
(** The same for part of a word under an associative symbol, with what precedes it and what follows. *)

(** {1 Questions}

    These build no solution. They raise {!Incomplete} if they cannot decide. *)

val equal : context -> Term.t -> Term.t -> bool
(** Equality modulo the theories. *)

val unifiable : context -> (scoped * scoped) list -> bool
val matches : context -> (Term.t * Term.t) list -> bool

val is_instance : context -> special:Term.t list -> general:Term.t list -> bool
(** Whether one substitution is an instance of another, each given by its values for the same variables. *)

(** {1 Orderings, rules and indexes} *)

(** Reduction orderings that respect commutative and AC symbols. Other theories' symbols raise [Invalid]. *)
module Order : sig
  type t

  val rpo : context -> Symbol.t list -> t
  (** The recursive path ordering with this precedence, greatest first. Symbols left out are below those, a newer
      one above an older. *)

  val kbo : context -> (Symbol.t * int) list -> t
  (** The Knuth-Bendix ordering with this precedence and these weights. Other symbols and variables weigh 1. *)

  type comparison = Less | Equal | Greater | Incomparable

  val compare : t -> Term.t -> Term.t -> comparison
end

module Overlap : sig
  type t = {
    peak : Term.t;  (** The instance of the left side of [into], extended if need be. *)
    rewritten : Term.t;  (** The peak, rewritten by [from]. *)
    other : Term.t;  (** The instance of the right side of [into], extended alike. *)
    unifier : Unifier.t;  (** For the other literals of a paramodulant. *)
  }

  val all : ?order:Order.t -> context -> from:Term.t * Term.t -> into:Term.t * Term.t -> t Seq.t
  (** The overlaps of the rule [from], in scope 0, with the subterms of [into]'s left side, in scope 1, that are not
      variables. [rewritten] and [other] are the critical pair. For an atom, pass it as both sides of [into]. With an
      order, an overlap is left out if it makes a right side greater than its left. *)
end

(** Sets of rewrite rules. Answers are exact if the rules end and are confluent modulo the theories. *)
module Rules : sig
  type t

  type rule
  (** Polymorphic equality, comparison and hashing work on rules. A later rule is greater. *)

  val create : context -> t

  val get : context -> string -> t
  (** The set that a [rules] statement declared under this name. *)

  val add : t -> Term.t -> Term.t -> rule
  (** Adds [left -> right]. A left side that is a sum also applies to part of a longer sum. *)

  val add_ordered : t -> Order.t -> Term.t -> Term.t -> rule
  (** Adds an equation that applies in either direction, wherever the instance gets smaller. A set has one order,
      and then refuses the terms that {!Order.compare} refuses. *)

  val remove : t -> rule -> unit

  val to_list : t -> rule list
  (** Oldest first. *)

  val sides : t -> rule -> Term.t * Term.t

  val reduce : t -> Term.t -> Term.t
  (** The normal form, in the canonical form of {!Term.normalize}. Rules that do not end raise {!Limit}. *)

  val reduce_noting : t -> Term.t -> Term.t * rule list
  (** The normal form, and the rules that were applied. *)

  val reduction : t -> Term.t -> (rule * Term.t) list
  (** The steps to the normal form: each one's rule, and the whole term after it. *)

  val is_reducible : t -> Term.t -> bool
  val joinable : t -> Term.t -> Term.t -> bool

  val check : t -> (Term.t * Term.t) option
  (** A critical pair that does not join, if there is one. *)

  val variants : t -> Term.t -> (Term.t * Unifier.t) Seq.t
  (** A complete set of variants of a term in scope 0: each one's normal form and substitution. The sequence keeps
      the rules as they are now, and raises {!Limit} if they have no finite set of variants. *)

  val unify : t -> (scoped * scoped) list -> Unifier.t Seq.t
  (** Unifiers modulo the rules and the theories together. *)

  val matchers : t -> (Term.t * Term.t) list -> matcher Seq.t
end

(** Values filed under terms. A lookup gives candidates: it never misses an entry, modulo any theory, but one that it
    gives may still fail to match or to unify. *)
module Index : sig
  type 'a t
  type entry

  val create : context -> 'a t
  val length : 'a t -> int
  val insert : 'a t -> Term.t -> 'a -> entry

  val remove : 'a t -> entry -> unit
  (** It does nothing if the entry is gone already. *)

  val generalisations : 'a t -> Term.t -> 'a list
  (** Entries that match the query, or a part of its sum. *)

  val instances : 'a t -> Term.t -> 'a list
  (** Entries that the query matches, in whole or as a part of their sum. *)

  val unifiable : 'a t -> Term.t -> 'a list
  (** Entries that unify with the query, in another scope. *)
end

(** {1 TPTP} *)

(** TPTP problems in clause normal form. *)
module Cnf : sig
  type literal = { positive : bool; left : Term.t; right : Term.t option }
  (** An atom, whose predicate is a free symbol, or with [right] an equation. None is [$true] or [$false]. *)

  type clause = { name : string; role : string; literals : literal list }
  (** Whatever its role, the clause is to be assumed. Its variables count from 0. *)

  type t = {
    problem : string;  (** What an SZS status line calls it. *)
    has_conjecture : bool;  (** Its negation ends the clauses, so a refutation means [Theorem]. *)
    clauses : clause list;
  }

  exception Refused of { problem : string; status : string; message : string }
  (** The SZS [status] is [SyntaxError], [InputError], [Inappropriate] or [ResourceOut]. The message has the place. *)

  val read : ?root:string -> ?theories:bool -> context -> string -> t
  (** Reads a file of [cnf] and [include] statements. An included file is looked for beside the one that names it,
      and then under [root], which is [$TPTP] unless given. With [theories], a first line such as
      [%eunify theory ac plus.] declares that theory, on trust. *)
end

(** {1 Ground entailment} *)

val assume : context -> label:int -> Term.t -> Term.t -> unit
(** Assumes that two ground terms are equal. Only {!entails} sees assumptions. *)

val push : context -> unit
(** Opens a scope of assumptions. *)

val pop : context -> unit
(** Forgets the assumptions since the matching {!push}. *)

val entails : context -> Term.t -> Term.t -> int list option
(** If the theories and assumptions make two ground terms equal, the labels of assumptions that suffice. *)
