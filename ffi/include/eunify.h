// eunify: unification and matching modulo AC, monoids, abelian groups and Boolean rings. Link with -leunify.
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
//   The receiver comes first and outputs last. Outputs are written on EU_OK only, except eu_run's, and may point
//   into inputs. An empty array may be NULL. Text is UTF-8 and ends in a NUL. No input is kept after a call.
//
// Ownership
//   You own contexts and streams, and free each once, in any order. Terms and symbols are numbers that belong to
//   their context; terms stay until eu_collect. A "lent text" is valid until its context lends the next one or
//   is freed, so copy one before you ask for another.
//
// Errors
//   A negative status is an error, and the call changed nothing. Any function that gives a status can give
//   EU_ERROR_ARGUMENT, EU_ERROR_BUSY and EU_ERROR_INTERNAL, and any that takes a term, symbol or stream can give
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

// Theories, terms, caches and settings. Contexts share nothing.
typedef struct eu_context eu_context;

// A lazy stream of unifiers or matchers. Several can be open while terms are built and collected.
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

// A symbol of one context, never 0. It outlives eu_collect.
typedef uint32_t eu_symbol;

// An EU_PROBLEM_ constant: which symbols a problem holds besides those of its theory.
typedef int32_t eu_problem_kind;

// An EU_TYPE_ constant: how large a minimal complete set of unifiers can be.
typedef int32_t eu_type;

// A term of one context. Building the same term again gives the same handle. It is never 0 and is below 2^62,
// so it fits an OCaml int.
typedef uint64_t eu_term;

// The top of a term.
typedef struct {
    // The term's symbol, or 0 if it is a variable.
    eu_symbol symbol;
    // The index of a variable, otherwise 0.
    uint32_t variable;
    // How many positions eu_argument has for it.
    size_t count;
} eu_view;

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

// A term, symbol or stream that was freed, or that belongs to another context.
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

// Runs statements of the problem language, ideals and semigroups included, and goes on past errors.
//
// Unless `json` is NULL it gets one line of JSON for each query and each error, as a lent text, also when a
// statement was an error. Each line has its own "status": a query that a limit stopped says so there.
// The statement `reset.` makes all terms, symbols and streams stale.
//
// Gives the code of the first statement that was an error: EU_ERROR_SYNTAX, EU_ERROR_ARITY or
// EU_ERROR_INVALID. Otherwise EU_LIMIT if the JSON outgrew max_memory: it then has the lines that fitted,
// and later statements were not run.
eu_status eu_run(eu_context *context, const char *statements, const char **json);

// Declares a theory, as the statement `theory` does.
// EU_ERROR_INVALID or EU_ERROR_SYNTAX: a symbol is in use already, or a field does not fit the kind.
eu_status eu_declare(eu_context *context, const eu_theory *theory);

// The symbol with this name, which is any text, without quotes. One that no theory names is free, and its
// first use fixes its arity. An associative symbol has arity 2.
// EU_ERROR_ARITY: it has another arity. EU_ERROR_INVALID: it is one of + - * 0 1 | & ~ and no theory names it.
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

// The term with each variable of index variables[i] replaced by values[i], all at once.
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

// Frees every term that is not part of one in `keep` or of an open stream's equations. Kept handles stay
// valid. A freed one gives EU_ERROR_HANDLE from then on, and never names another term.
eu_status eu_collect(eu_context *context, const eu_term *keep, size_t count);

// Opens the stream of a system's unifiers. Nothing is searched before eu_next.
// The caller owns the stream, and frees it with eu_solutions_free.
eu_status eu_unify(eu_context *context, const eu_equation *equations, size_t count, eu_solutions **out);

// Like eu_unify, for the substitutions that make each left side equal to its right side. The variables on
// the right are constants, apart from those on the left even in the same scope.
eu_status eu_match(eu_context *context, const eu_equation *equations, size_t count, eu_solutions **out);

// Like eu_match on one equation, but the pattern matches part of a sum under `operation`, as rewriting modulo
// AC needs it. eu_rest gives what is left over. The pattern must not hold the variable of index UINT32_MAX.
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
// handle 0 in a theory that has no unit.
// EU_ERROR_INVALID: the stream is not from eu_match_part, or not at a solution.
eu_status eu_rest(eu_solutions *solutions, eu_term *out);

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
