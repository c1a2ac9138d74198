// eunify: unification, matching, rewriting, orderings and indexes modulo equational theories. Link with -leunify.
// Generated from ffi/src by `scripts/test-hosts --update`. Licence: MIT OR Apache-2.0.
//
// This prints the two ways in which X0 + X1 unifies with a + b. A real host checks each status.
//
//     eu_context *context = eu_context_new();
//     eu_run(context, "theory ac +.", NULL);
//
//     eu_symbol plus;
//     eu_term variables[2], left, right;
//     eu_symbol_get(context, "+", 2, &plus);
//     eu_var(context, 0, &variables[0]);
//     eu_var(context, 1, &variables[1]);
//     eu_app(context, plus, variables, 2, &left);
//     eu_parse(context, "a + b", &right);
//
//     eu_equation equation = {left, 0, right, 1};
//     eu_solutions *unifiers;
//     eu_unify(context, &equation, 1, &unifiers);
//     while (eu_next(unifiers) == EU_OK) {  // only EU_DONE says that these were all
//         eu_term value;
//         const char *text;
//         eu_apply(unifiers, variables[0], 0, &value);
//         eu_print(context, value, &text);
//         printf("X0 = %s\n", text);
//     }
//     eu_solutions_free(unifiers);
//     eu_context_free(context);
//
// Calls
//   The receiver comes first and outputs last. Outputs are written on EU_OK only, except eu_run's and
//   eu_read_tptp's, and may point into inputs. An empty array may be NULL. Text is UTF-8 and ends in a NUL. No input
//   is kept after a call.
//
// Ownership
//   You own contexts and streams, and free each once, in any order. Terms, symbols, sorts, rules, orderings and
//   indexes are handles: numbers that belong to their context, and go with it. Terms stay until eu_collect. A "lent
//   text" or "lent list" is valid until its context lends the next of its kind or is freed, so copy one before you
//   ask for another.
//
// Errors
//   A negative status is an error, and the call changed nothing. Any function that gives a status can give
//   EU_ERROR_ARGUMENT, EU_ERROR_BUSY and EU_ERROR_INTERNAL, and any that takes a handle or a stream can give
//   EU_ERROR_HANDLE. Each function's comment lists its other codes.
//
// Limits
//   Any function that builds, prints, compares or solves terms can give EU_LIMIT, which is not negative and is
//   not an answer: compare statuses with EU_OK. eu_last_limit names the limit, and the context stays usable.
//
// Threads
//   One thread at a time may use a context and its streams. Different contexts can run at once.
//
// Callbacks
//   A callback runs on the calling thread, and must return: no longjmp and no exception. It may use other
//   contexts. Its own gives EU_ERROR_BUSY, except that freeing it or its streams takes effect as the call ends.

#ifndef EUNIFY_H
#define EUNIFY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { EU_OK = 0, EU_DONE = 1, EU_INCOMPLETE = 2, EU_LIMIT = 3 };

// The version of this interface. It rises when a host must be compiled again, and not for additions.
#define EU_ABI_VERSION 1

// A flag of eu_read_tptp: declare the theories of each file whose first line is a comment such as
// `%eunify theory ac plus.` They are taken on trust, and stay declared if the problem is then refused.
#define EU_TPTP_THEORIES 1

// Theories, terms, caches and settings. Contexts share nothing.
typedef struct eu_context eu_context;

// A lazy stream of unifiers, matchers, variants or overlaps. Several can be open while terms are built and
// collected.
typedef struct eu_solutions eu_solutions;

// What stopped a call: an EU_LIMIT_ constant, from eu_last_limit.
typedef int32_t eu_limit;

// EU_OK, EU_DONE, EU_INCOMPLETE, EU_LIMIT, or negative: an EU_ERROR_ code, described by eu_error_message.
typedef int32_t eu_status;

// An EU_THEORY_ constant.
typedef int32_t eu_theory_kind;

// An EU_HOMS_ constant.
typedef int32_t eu_homs_kind;

// A theory for eu_declare. Leave what does not apply zero:
//
//     eu_theory group = {.kind = EU_THEORY_GROUP, .symbols = {"+", "-", "0"}};
typedef struct {
    // Which theory.
    eu_theory_kind kind;
    // The names that the kind asks for, then NULL.
    const char *symbols[4];
    // How the homomorphisms compose.
    eu_homs_kind homs_kind;
    // Names of homomorphisms, for a monoid or a group.
    const char *const *homs;
    // The length of `homs`.
    size_t hom_count;
    // Unless 0, so many copies of any element of a group sum to the unit.
    uint64_t exponent;
    // Polynomials in commuting homomorphisms, such as "h^2 - h - 1", that send every element to the unit.
    const char *const *relations;
    // The length of `relations`.
    size_t relation_count;
} eu_theory;

// A term of one context. Building the same term again gives the same handle. It is never 0 and is below 2^62,
// so it fits an OCaml int.
typedef uint64_t eu_term;

// A symbol of one context, never 0. It outlives eu_collect.
typedef uint32_t eu_symbol;

// An EU_PROBLEM_ constant: which symbols a problem holds besides those of its theory.
typedef int32_t eu_problem_kind;

// An EU_TYPE_ constant: how large a minimal complete set of unifiers can be.
typedef int32_t eu_type;

// The top of a term.
typedef struct {
    // The term's symbol, or 0 if it is a variable.
    eu_symbol symbol;
    // The index of a variable, otherwise 0.
    uint32_t variable;
    // How many positions eu_argument has for it.
    size_t count;
} eu_view;

// A sort of one context, never 0. A context that declares none has one sort that holds every term.
typedef uint32_t eu_sort;

// Two terms to make equal. Variables in different scopes differ even if their indices agree, so two clauses
// are kept apart without being copied.
typedef struct {
    // In matching, the pattern.
    eu_term left;
    // The scope of the left side's variables.
    uint32_t left_scope;
    // In matching, the subject.
    eu_term right;
    // The scope of the right side's variables.
    uint32_t right_scope;
} eu_equation;

// An EU_ORDER_ constant.
typedef int32_t eu_order_kind;

// A reduction ordering of one context, which respects commutative and AC symbols. It is never 0 and is below 2^62.
typedef uint64_t eu_order;

// How a term stands to another: EU_LESS, EU_EQUAL, EU_GREATER or EU_INCOMPARABLE.
typedef int32_t eu_comparison;

// The sides of a rule or of an equation, in one scope.
typedef struct {
    // The left side.
    eu_term left;
    // The right side.
    eu_term right;
} eu_sides;

// A set of rewrite rules of one context, behind an index. It is never 0 and is below 2^62. Rules keep their own
// copies of their terms, so eu_collect does not touch them.
typedef uint64_t eu_rules;

// A rule of one set. It is never 0 and is below 2^62, and a later rule of the set has a greater number.
typedef uint64_t eu_rule;

// Numbers that a context lends: handles, or the values of an index.
typedef struct {
    // They are valid until the context lends the next list or is freed.
    const uint64_t *items;
    // The length of `items`.
    size_t count;
} eu_list;

// A host's values, filed under terms of one context. It is never 0 and is below 2^62. eu_collect keeps its terms.
typedef uint64_t eu_index;

// An EU_FIND_ constant.
typedef int32_t eu_retrieval;

// An atom or an equation, or the negation of one.
typedef struct {
    // Whether it is not negated.
    bool positive;
    // The atom, whose predicate is a free symbol, or the left side of the equation.
    eu_term left;
    // The right side of the equation, or 0 for an atom.
    eu_term right;
} eu_tptp_literal;

// A disjunction of literals, whose variables count from 0.
typedef struct {
    // Its name, as TPTP writes it.
    const char *name;
    // Its role, such as "axiom" or "negated_conjecture". Whatever that is, the clause is to be assumed.
    const char *role;
    // None is $true or $false: a clause that is true is left out, and so is a literal that is false.
    const eu_tptp_literal *literals;
    // The length of `literals`.
    size_t count;
} eu_tptp_clause;

// A problem from eu_read_tptp. The context owns its texts and arrays until its next eu_read_tptp.
typedef struct {
    // What an SZS status line calls it: the file's name without folder and extension.
    const char *name;
    // NULL if it was read. Otherwise its SZS status: "SyntaxError", "InputError", "Inappropriate" or "ResourceOut".
    const char *refusal;
    // Whether it has a conjecture, whose negation then ends the clauses. A refutation means Theorem in that case,
    // and a saturation CounterSatisfiable.
    bool has_conjecture;
    // Its clauses, with those of included files in their place.
    const eu_tptp_clause *clauses;
    // The length of `clauses`.
    size_t count;
} eu_tptp_problem;

// The answer of eu_entails.
typedef struct {
    // Whether the equation follows.
    bool follows;
    // If so, the labels of assumptions that suffice. The context owns them until its next eu_entails.
    const uint64_t *used;
    // The length of `used`.
    size_t used_count;
} eu_entailment;

// An EU_COUNT_ constant.
typedef int32_t eu_counter;

// Returns true to stop the work that is under way.
typedef bool (*eu_stop_callback)(void *data);

// An EU_LOG_ constant. Each includes those before it.
typedef int32_t eu_log_level;

// Gets one line, with no line end, which is valid until the callback returns.
typedef void (*eu_log_callback)(void *data, eu_log_level level, const char *line);

// A commutative binary symbol. Symbols: operation.
#define EU_THEORY_COMM 1

// An associative and commutative symbol. Symbols: operation.
#define EU_THEORY_AC 2

// An abelian monoid. Symbols: operation, unit.
#define EU_THEORY_ACU 3

// An idempotent abelian monoid. Symbols: operation, unit.
#define EU_THEORY_ACUI 4

// An abelian group. Symbols: operation, inverse, unit.
#define EU_THEORY_GROUP 5

// An abelian group of exponent 2. Symbols: operation, unit.
#define EU_THEORY_XOR 6

// A Boolean ring. Symbols: xor, and, false, true.
#define EU_THEORY_BOOLEAN 7

// An associative symbol. Symbols: operation.
#define EU_THEORY_ASSOC 8

// A monoid. Symbols: operation, unit.
#define EU_THEORY_AU 9

// An associative, commutative and idempotent symbol. Symbols: operation.
#define EU_THEORY_ACI 10

// A commutative binary symbol with a unit. Symbols: operation, unit.
#define EU_THEORY_CU 11

// A binary symbol with a unit on both sides. Symbols: operation, unit.
#define EU_THEORY_UNIT 12

// A binary symbol with a unit on the left. Symbols: operation, unit.
#define EU_THEORY_LEFT_UNIT 13

// A binary symbol with a unit on the right. Symbols: operation, unit.
#define EU_THEORY_RIGHT_UNIT 14

// A Boolean algebra, for eu_theory_declare only. Symbols: or, and, not, false, true.
#define EU_THEORY_BOOLEAN_ALGEBRA 15

// Homomorphisms that do not commute.
#define EU_HOMS_FREE 0

// Homomorphisms that commute.
#define EU_HOMS_COMMUTING 1

// One homomorphism that is its own inverse.
#define EU_HOMS_INVOLUTION 2

// No other symbols.
#define EU_PROBLEM_ELEMENTARY 0

// Free constants.
#define EU_PROBLEM_WITH_CONSTANTS 1

// Any free symbols.
#define EU_PROBLEM_GENERAL 2

// At most one unifier.
#define EU_TYPE_UNITARY 1

// Finitely many unifiers.
#define EU_TYPE_FINITARY 2

// Some problems have no minimal complete set.
#define EU_TYPE_ZERO 3

// A minimal complete set exists, but may be infinite.
#define EU_TYPE_INFINITARY 4

// The recursive path ordering.
#define EU_ORDER_RPO 1

// The Knuth-Bendix ordering.
#define EU_ORDER_KBO 2

// Each of its instances is less than the other's.
#define EU_LESS -1

// They are equal modulo the theories.
#define EU_EQUAL 0

// Each of its instances is greater than the other's.
#define EU_GREATER 1

// None of the others.
#define EU_INCOMPARABLE 2

// Entries that match the query, or a part of its sum.
#define EU_FIND_GENERALISATIONS 1

// Entries that the query matches, in whole or as a part of their sum.
#define EU_FIND_INSTANCES 2

// Entries that unify with the query, in another scope.
#define EU_FIND_UNIFIABLE 3

// Terms that have been built and not collected.
#define EU_COUNT_TERMS 0

// Symbols, those of theories included.
#define EU_COUNT_SYMBOLS 1

// Streams that are open.
#define EU_COUNT_OPEN_STREAMS 2

// Lookups that the cache answered.
#define EU_COUNT_CACHE_HITS 3

// Lookups that the cache did not answer.
#define EU_COUNT_CACHE_MISSES 4

// Roughly the bytes that the cache holds.
#define EU_COUNT_CACHE_BYTES 5

// Lines about a whole call.
#define EU_LOG_INFO 1

// A line each time an engine starts.
#define EU_LOG_DEBUG 2

// Lines about the steps of a search.
#define EU_LOG_TRACE 3

// A null pointer, text that is not UTF-8, or a number that is none of its type's constants.
#define EU_ERROR_ARGUMENT -1

// A handle or stream that was freed, or that belongs to another context.
#define EU_ERROR_HANDLE -2

// The wrong number of arguments for a symbol, or a position that a term does not have.
#define EU_ERROR_ARITY -3

// Text that the problem language does not allow.
#define EU_ERROR_SYNTAX -4

// A well-formed request that makes no sense here, such as an unknown setting or a clashing theory.
#define EU_ERROR_INVALID -5

// A recording could not be opened or written.
#define EU_ERROR_IO -6

// A callback called into the context that it was called from.
#define EU_ERROR_BUSY -7

// A fault in eunify. Every later call on the context gives this too; it can still be freed.
#define EU_ERROR_INTERNAL -8

// No limit has stopped a call yet.
#define EU_LIMIT_NONE 0

// The setting timeout.
#define EU_LIMIT_TIME 1

// The setting max_steps.
#define EU_LIMIT_STEPS 2

// The setting max_memory.
#define EU_LIMIT_MEMORY 3

// The stop callback.
#define EU_LIMIT_STOPPED 4

// The setting max_solutions.
#define EU_LIMIT_SOLUTIONS 5

// A degree, exponent or count that is too large to represent.
#define EU_LIMIT_SIZE 6

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The EU_ABI_VERSION of the library that was linked, to compare with the header's.
uint32_t eu_abi_version(void);

// A context with no theories and the default settings, or NULL on an internal fault.
// The caller owns it, and frees it with eu_context_free.
eu_context *eu_context_new(void);

// Frees a context with its terms, symbols and texts. NULL is ignored. Streams that are still open give
// EU_ERROR_HANDLE from then on, and must still be freed.
void eu_context_free(eu_context *context);

// Why the latest call on the context or its streams that gave an error or EU_LIMIT did so; "" if none has.
// Never NULL. The context owns the text until the next such call.
const char *eu_error_message(const eu_context *context);

// Which limit stopped the latest call on the context or its streams that gave EU_LIMIT.
eu_limit eu_last_limit(const eu_context *context);

// Takes the oldest warning that has not been read, as a lent text. A warning is about input that is valid but
// probably not what was meant, and each cause gives one. EU_DONE: there is none.
eu_status eu_next_warning(eu_context *context, const char **out);

// Forgets all that was declared, built and assumed, and returns to the default settings, as the statement `reset.`
// does. Every handle and stream is stale from then on.
eu_status eu_reset(eu_context *context);

// Runs statements of the problem language, ideals and semigroups included, and goes on past errors.
//
// Unless `json` is NULL it gets one line of JSON for each query and each error, as a lent text, also when a
// statement was an error. Each line has its own "status": a query that a limit stopped says so there.
// The statement `reset.` makes all handles and streams stale.
//
// Gives the code of the first statement that was an error: EU_ERROR_SYNTAX, EU_ERROR_ARITY or
// EU_ERROR_INVALID. Otherwise EU_LIMIT if the JSON outgrew max_memory: it then has the lines that fitted,
// and later statements were not run.
eu_status eu_run(eu_context *context, const char *statements, const char **json);

// Declares a theory, as the statement `theory` does.
// EU_ERROR_INVALID or EU_ERROR_SYNTAX: a symbol is in use already, or a field does not fit the kind.
eu_status eu_declare(eu_context *context, const eu_theory *theory);

// Like eu_declare, for a theory that has no homomorphisms or exponent, with the `count` names that its kind asks for.
// Unless `unit` is 0, that ground term is the theory's unit, which is then left out of the names.
eu_status eu_theory_declare(eu_context *context,
                            eu_theory_kind kind,
                            const char *const *names,
                            size_t count,
                            eu_term unit);

// The symbol with this name, which is any text, without quotes. One that no theory names is free, and its
// first use fixes its arity. An associative symbol has arity 2.
// EU_ERROR_ARITY: it has another arity. EU_ERROR_INVALID: it is one of + - * 0 1 | & ~ and no theory names it, or
// the context has sorts and it is not declared.
eu_status eu_symbol_get(eu_context *context, const char *name, uint32_t arity, eu_symbol *out);

// The name of a symbol, without quotes, as a lent text.
eu_status eu_symbol_name(eu_context *context, eu_symbol symbol, const char **out);

// The arity of a symbol.
eu_status eu_symbol_arity(eu_context *context, eu_symbol symbol, uint32_t *out);

// The unification type of the theory that names `symbol`, for problems of the given kind.
eu_status eu_unification_type(eu_context *context, eu_symbol symbol, eu_problem_kind kind, eu_type *out);

// The variable with this index. It belongs to a scope only once it stands in an equation.
eu_status eu_var(eu_context *context, uint32_t index, eu_term *out);

// A symbol applied to arguments exactly as given: see eu_normalize. An associative symbol takes two or more.
// EU_ERROR_ARITY: `count` does not fit the symbol.
eu_status eu_app(eu_context *context, eu_symbol symbol, const eu_term *args, size_t count, eu_term *out);

// An associative symbol applied to copies[i] copies of each args[i].
// EU_ERROR_INVALID: it is not associative. EU_ERROR_ARITY: there are fewer than two copies in all.
eu_status eu_app_repeated(eu_context *context,
                          eu_symbol symbol,
                          const eu_term *args,
                          const uint64_t *copies,
                          size_t count,
                          eu_term *out);

// What is at the top of a term.
eu_status eu_inspect(eu_context *context, eu_term term, eu_view *out);

// The argument at a position, counted from 0. Under a theory's symbol, see also eu_multiplicity.
// EU_ERROR_ARITY: the term has no such position.
eu_status eu_argument(eu_context *context, eu_term term, size_t position, eu_term *out);

// Under an associative symbol, how many copies of that argument there are. Under a homomorphism, how often
// it is applied. Otherwise 1.
// EU_ERROR_ARITY: the term has no such position. EU_LIMIT: it is 2^63 or more, and only eu_print shows it.
eu_status eu_multiplicity(eu_context *context, eu_term term, size_t position, uint64_t *out);

// The term with each variable of index variables[i] replaced by values[i], all at once and whatever its sort.
// EU_ERROR_INVALID: an index is given twice.
eu_status eu_substitute(eu_context *context,
                        eu_term term,
                        const uint32_t *variables,
                        const eu_term *values,
                        size_t count,
                        eu_term *out);

// The canonical form of a term: terms that are equal modulo the theories get the same handle.
eu_status eu_normalize(eu_context *context, eu_term term, eu_term *out);

// Reads a term of the problem language, with no full stop. X0, X1, ... are the variables with those indices.
// Any other variable's name gets an index from 2^31 up at its first use, and keeps it.
// EU_ERROR_SYNTAX, EU_ERROR_ARITY or EU_ERROR_INVALID: the message gives the line and column.
eu_status eu_parse(eu_context *context, const char *text, eu_term *out);

// Writes a term so that eu_parse reads it back, as a lent text.
eu_status eu_print(eu_context *context, eu_term term, const char **out);

// Frees every term that is not part of one in `keep`, in an index or in an open stream's equations. Kept
// handles stay valid. A freed one gives EU_ERROR_HANDLE from then on, and never names another term.
eu_status eu_collect(eu_context *context, const eu_term *keep, size_t count);

// Declares a sort, or gives the one that has this name already. From then on every symbol must be declared with
// eu_symbol_declare before a term uses it.
eu_status eu_sort_declare(eu_context *context, const char *name, eu_sort *out);

// Gives every term of `lower` the sort `upper` too.
// EU_ERROR_INVALID: that makes a cycle, or terms have used both sorts already.
eu_status eu_subsort_declare(eu_context *context, eu_sort lower, eu_sort upper);

// Declares a symbol at some sorts, after its theory if it has one. Call it again to overload the symbol.
// Declarations that leave a term without a least sort, or that its theory has no exact method for, give
// EU_ERROR_INVALID when the next term is built.
// EU_ERROR_ARITY: it has another arity. EU_ERROR_INVALID: a term has used it already.
eu_status eu_symbol_declare(eu_context *context,
                            const char *name,
                            const eu_sort *arguments,
                            size_t count,
                            eu_sort result,
                            eu_symbol *out);

// The sort with this name. EU_ERROR_INVALID: none is declared.
eu_status eu_sort_get(eu_context *context, const char *name, eu_sort *out);

// The name of a sort, as a lent text.
eu_status eu_sort_name(eu_context *context, eu_sort sort, const char **out);

// Whether every term of `lower` has the sort `upper`. A sort is a subsort of itself.
eu_status eu_is_subsort(eu_context *context, eu_sort lower, eu_sort upper, bool *out);

// The variable with this index that takes only values of this sort. One index at two sorts makes two variables.
eu_status eu_sorted_var(eu_context *context, uint32_t index, eu_sort sort, eu_term *out);

// The sort of a variable, or 0 if it takes any value. EU_ERROR_INVALID: the term is not a variable.
eu_status eu_var_sort(eu_context *context, eu_term variable, eu_sort *out);

// The least sort of a term's normal form, or 0 if no declaration fits it.
eu_status eu_least_sort(eu_context *context, eu_term term, eu_sort *out);

// Opens the stream of a system's unifiers. Only a few syntactic steps are taken before eu_next.
// The caller owns the stream, and frees it with eu_solutions_free.
eu_status eu_unify(eu_context *context, const eu_equation *equations, size_t count, eu_solutions **out);

// Like eu_unify, for the substitutions that make each left side equal to its right side. The variables on
// the right are constants, apart from those on the left even in the same scope.
eu_status eu_match(eu_context *context, const eu_equation *equations, size_t count, eu_solutions **out);

// Like eu_match on one equation, but the pattern matches part of a sum or word under `operation`, as
// rewriting needs it. eu_rest and eu_prefix give what is left over. The pattern must not hold the variable of index
// UINT32_MAX.
// EU_ERROR_INVALID: `operation` is not associative.
eu_status eu_match_part(eu_context *context, eu_symbol operation, const eu_equation *equation, eu_solutions **out);

// Moves to the next solution.
//
//   EU_OK          The stream is at a solution.
//   EU_DONE        That was all of them. If there was none, that proves that none exists.
//   EU_INCOMPLETE  No more will come, but more may exist: the theory has no finite answer here.
//   EU_LIMIT       A limit stopped the search. After one on time, steps or memory, or a stop, eu_next can be
//                  called again, and no solution is lost or repeated.
eu_status eu_next(eu_solutions *solutions);

// The current solution applied to a term of the given scope. The result is not normalised.
//
// The variables of all results of one solution are numbered together, those outside the problem too, so
// applying a unifier literal by literal builds a resolvent. Under a unifier they count from 0. Under a
// matcher those of the first subject's scope keep their indices.
// EU_ERROR_INVALID: the latest eu_next did not give EU_OK.
eu_status eu_apply(eu_solutions *solutions, eu_term term, uint32_t scope, eu_term *out);

// The part of the subject that the current matcher leaves over. If nothing is left, that is the unit, or the
// handle 0 in a theory that has no unit. In a word, it is what follows the matched part.
// EU_ERROR_INVALID: the stream is not from eu_match_part, or not at a solution.
eu_status eu_rest(eu_solutions *solutions, eu_term *out);

// Like eu_rest, for what precedes the matched part of a word. Under a commutative symbol it is the handle 0.
eu_status eu_prefix(eu_solutions *solutions, eu_term *out);

// A term that the current variant or overlap has beside its substitution, counted from 0. Its variables are
// numbered together with those of eu_apply's results.
// EU_ERROR_INVALID or EU_ERROR_ARITY: the stream is not at a solution, or that has no such term.
eu_status eu_solution_term(eu_solutions *solutions, size_t position, eu_term *out);

// Frees a stream, before or after its context. NULL is ignored. Terms that it gave stay valid.
void eu_solutions_free(eu_solutions *solutions);

// Whether two terms are equal modulo the theories.
eu_status eu_equal(eu_context *context, eu_term left, eu_term right, bool *out);

// Whether a system has a unifier, without building one.
// EU_INCOMPLETE: undecided, as there is none within degree_bound in a monoid with homomorphisms.
eu_status eu_unifiable(eu_context *context, const eu_equation *equations, size_t count, bool *out);

// Whether the left sides match the right sides, without building a matcher. EU_INCOMPLETE: undecided.
eu_status eu_matches(eu_context *context, const eu_equation *equations, size_t count, bool *out);

// Whether one substitution is an instance of another. Each is given by its values for the same `count`
// variables, in the same order. EU_INCOMPLETE: undecided.
eu_status eu_is_instance(eu_context *context,
                         const eu_term *special,
                         const eu_term *general,
                         size_t count,
                         bool *out);

// An ordering with this precedence, greatest first. Symbols that it leaves out are below those, a newer one above
// an older. For KBO, weights[i] is the weight of precedence[i]; other symbols and variables weigh 1, as do all if
// `weights` is NULL. The ordering lasts until eu_order_free, or as long as its context.
// EU_ERROR_INVALID: a symbol is listed twice, or the weights do not make an ordering.
eu_status eu_order_new(eu_context *context,
                       eu_order_kind kind,
                       const eu_symbol *precedence,
                       const uint32_t *weights,
                       size_t count,
                       eu_order *out);

// Frees an ordering. Rule sets and streams that use it go on.
eu_status eu_order_free(eu_context *context, eu_order order);

// How `left` stands to `right`. Their variables are in one scope.
// EU_ERROR_INVALID: one has a symbol of a theory that no ordering respects.
eu_status eu_compare(eu_context *context, eu_order order, eu_term left, eu_term right, eu_comparison *out);

// Opens the stream of overlaps of from.left -> from.right, in scope 0, with the subterms of into.left, in scope 1,
// that are not variables. Sums are extended where need be. eu_solution_term gives, at each position:
//
//   0  the peak: the instance of into.left, extended if need be
//   1  the peak, rewritten by `from`
//   2  the instance of into.right, extended alike
//
// So 1 and 2 are the critical pair, and eu_apply gives the other literals of a paramodulant. For an atom, pass it
// as both sides of `into`. Unless `order` is 0, an overlap is left out if it makes a right side greater than its
// left. EU_ERROR_INVALID: a term has a symbol of a theory that has no such overlaps.
eu_status eu_overlaps(eu_context *context, eu_sides from, eu_sides into, eu_order order, eu_solutions **out);

// A set with no rules. It lasts until eu_rules_free, or as long as its context.
eu_status eu_rules_new(eu_context *context, eu_rules *out);

// The set that a `rules` statement declared under this name. EU_ERROR_INVALID: there is none.
eu_status eu_rules_get(eu_context *context, const char *name, eu_rules *out);

// Frees a rule set. Streams that were opened on it go on.
eu_status eu_rules_free(eu_context *context, eu_rules rules);

// Adds the rule left -> right. A left side that is a sum also applies to part of a longer sum. Answers are exact
// if the rules end and are confluent modulo the theories.
// EU_ERROR_INVALID: `left` is a variable, or lacks a variable of `right`.
eu_status eu_rule_add(eu_context *context, eu_rules rules, eu_term left, eu_term right, eu_rule *out);

// Adds an equation for ordered rewriting: it applies in either direction, wherever the instance gets smaller.
// Calls on the set then refuse a term that eu_compare would refuse.
// EU_ERROR_INVALID: the set has another ordering, or no ordering respects a theory in the equation.
eu_status eu_rule_add_ordered(eu_context *context,
                              eu_rules rules,
                              eu_term left,
                              eu_term right,
                              eu_order order,
                              eu_rule *out);

// Removes a rule or an equation.
eu_status eu_rule_remove(eu_context *context, eu_rules rules, eu_rule rule);

// The rules of a set, oldest first, as a lent list.
eu_status eu_rules_list(eu_context *context, eu_rules rules, eu_list *out);

// Both sides of a rule in canonical form, with its variables numbered from 0.
eu_status eu_rule_sides(eu_context *context, eu_rules rules, eu_rule rule, eu_sides *out);

// The normal form of a term, in the canonical form of eu_normalize. Its variables are constants. Rules that do
// not end give EU_LIMIT.
eu_status eu_reduce(eu_context *context, eu_rules rules, eu_term term, eu_term *out);

// Like eu_reduce, and `used` gets the rules that were applied, oldest first, as a lent list.
eu_status eu_reduce_noting(eu_context *context, eu_rules rules, eu_term term, eu_term *out, eu_list *used);

// The steps from a term to its normal form, as a lent list with two items a step: the rule, and the whole term
// after it.
eu_status eu_reduction(eu_context *context, eu_rules rules, eu_term term, eu_list *out);

// Whether some rule applies somewhere in the term. It makes no step.
eu_status eu_is_reducible(eu_context *context, eu_rules rules, eu_term term, bool *out);

// Whether two terms have the same normal form.
eu_status eu_joinable(eu_context *context, eu_rules rules, eu_term left, eu_term right, bool *out);

// A critical pair of the rules that does not join. If all do, both sides are the handle 0.
eu_status eu_rules_check(eu_context *context, eu_rules rules, eu_sides *out);

// Opens the stream of a term's variants: substitutions, each with the normal form of the term under it, of which
// all others are instances. The term is in scope 0, and eu_solution_term at position 0 gives the normal form.
// The stream keeps the rules as they are now. If they have no finite set of variants, it ends in EU_LIMIT.
eu_status eu_variants(eu_context *context, eu_rules rules, eu_term term, eu_solutions **out);

// Like eu_unify, modulo the rules and the theories together.
eu_status eu_unify_modulo(eu_context *context,
                          eu_rules rules,
                          const eu_equation *equations,
                          size_t count,
                          eu_solutions **out);

// Like eu_match, modulo the rules and the theories together.
eu_status eu_match_modulo(eu_context *context,
                          eu_rules rules,
                          const eu_equation *equations,
                          size_t count,
                          eu_solutions **out);

// An index with no entries. It lasts until eu_index_free, or as long as its context.
eu_status eu_index_new(eu_context *context, eu_index *out);

// Frees an index.
eu_status eu_index_free(eu_context *context, eu_index index);

// Files a value under a term. The same pair may be filed more than once.
eu_status eu_index_insert(eu_context *context, eu_index index, eu_term term, uint64_t value);

// Removes one entry that was filed with this very handle and value. `out` says whether there was one.
eu_status eu_index_remove(eu_context *context, eu_index index, eu_term term, uint64_t value, bool *out);

// How many entries an index has.
eu_status eu_index_count(eu_context *context, eu_index index, size_t *out);

// The values of the candidates for a query, one for each entry, as a lent list. No entry is ever missed, modulo
// any theory, but a candidate may still fail to match or to unify.
eu_status eu_index_find(eu_context *context, eu_index index, eu_retrieval wanted, eu_term query, eu_list *out);

// Reads a TPTP file of cnf and include statements. A symbol that the context knows keeps its theory. An included
// file is looked for beside the one that names it, and then under `root`, or under $TPTP if that is NULL.
// `flags` is 0 or EU_TPTP_THEORIES. Other formulas, numbers, distinct objects and defined symbols such as $less are
// refused as Inappropriate, since reading them as free symbols would give wrong verdicts.
//
// EU_ERROR_SYNTAX, EU_ERROR_ARITY, EU_ERROR_INVALID or EU_LIMIT: the problem is refused. The message gives the
// file, line and column, and `out` is written too, with no clauses.
eu_status eu_read_tptp(eu_context *context,
                       const char *path,
                       const char *root,
                       uint32_t flags,
                       eu_tptp_problem *out);

// Assumes an equation between ground terms, which may then be collected. Only eu_entails sees it, and names
// it by `label`. EU_ERROR_INVALID: a side holds a variable.
eu_status eu_assume(eu_context *context, eu_term left, eu_term right, uint64_t label);

// Opens a scope of assumptions.
eu_status eu_push(eu_context *context);

// Closes the newest scope, and forgets what was assumed in it. EU_ERROR_INVALID: none is open.
eu_status eu_pop(eu_context *context);

// Whether the theories and the assumptions imply an equation between ground terms.
// EU_INCOMPLETE: undecided. EU_ERROR_INVALID: a side holds a variable.
eu_status eu_entails(eu_context *context, eu_term left, eu_term right, eu_entailment *out);

// Changes a setting, as the statement `set NAME VALUE.` does. Limits apply to each call on its own. Open
// streams follow new limits on time, steps and memory, and keep their other settings.
//
//   minimal        on, off               leave out each solution that is an instance of another (off)
//   max_solutions  a number, none        stop a stream after so many (none)
//   timeout        seconds, none         decimals are allowed (none)
//   max_steps      a number, none        a budget that is the same on every machine (none)
//   max_memory     megabytes, none       (2048)
//   degree_bound   a number              how deep homomorphisms nest where no finite answer exists (3)
//   boolean        auto, elimination, lowenheim
//   cheap_ac       on, off               keep only the cheap AC unifiers, and then end in EU_INCOMPLETE (off)
//   cache          on, off               the answers are the same either way (on)
//   threads        1 to 256              what a large computation may use (1)
//   certificates   on, off               replies of eu_run carry their evidence (off)
//   count          on, off               replies of eu_run count solutions and do not list them (off)
//
// EU_ERROR_INVALID: there is no such setting or value.
eu_status eu_set(eu_context *context, const char *name, const char *value);

// The value of a setting as eu_set takes it, as a lent text. EU_ERROR_INVALID: there is no such setting.
eu_status eu_get(eu_context *context, const char *name, const char **out);

// Reads one of the context's counters.
eu_status eu_statistic(eu_context *context, eu_counter counter, uint64_t *out);

// Has long work call `stop` about every 100 microseconds. When it returns true, the call gives EU_LIMIT.
// NULL removes the callback. The caller keeps `data` valid until then.
eu_status eu_set_stop_callback(eu_context *context, eu_stop_callback stop, void *data);

// Has this context's work reported to `log`, up to the given level. The lines are for people, and may change.
// NULL removes the callback. The caller keeps `data` valid until then.
eu_status eu_set_log_callback(eu_context *context, eu_log_level level, eu_log_callback log, void *data);

// Writes later calls to the file `path`, as statements that the command `eunify` replays. Start before
// declaring theories. A stream is written when it is freed. NULL, another path or eu_context_free ends the
// recording.
// EU_ERROR_IO: the file cannot be created, or a write to the recording that this call ended had failed.
eu_status eu_record(eu_context *context, const char *path);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* EUNIFY_H */
