// The C side of eunify.ml. A callback may run the garbage collector, so inputs are copied out of the OCaml heap
// before each call, and nothing is raised until the library has returned.

#define CAML_NAME_SPACE
#include <caml/alloc.h>
#include <caml/callback.h>
#include <caml/custom.h>
#include <caml/fail.h>
#include <caml/memory.h>
#include <caml/mlvalues.h>
#include <caml/signals.h>
#include <eunify.h>
#include <stdlib.h>
#include <string.h>

#ifndef ARCH_SIXTYFOUR
#error "a term needs a 63-bit OCaml int"
#endif

// The fields of Eunify.context.
enum { RAW, PENDING, STOP, LOG };

// Roughly what each holds outside the OCaml heap, which sets how soon it is collected.
enum { CONTEXT_BYTES = 1 << 18, STREAM_BYTES = 1 << 12 };

typedef struct {
    eu_context *context;
    // The record of the call under way. A global root would keep a context alive whose callback mentions it.
    value *record;
} Host;

#define Host_val(raw) (*(Host **)Data_custom_val(raw))
#define Stream_val(stream) (*(eu_solutions **)Data_custom_val(stream))
#define Term_val(term) ((eu_term)Long_val(Field(term, 0)))

// Opens a stub whose argument `record` is an Eunify.context, and names its `context`.
#define ENTER()                                \
    CAMLparam1(record);                        \
    Host *host = Host_val(Field(record, RAW)); \
    eu_context *context = host->context

// Calls the library and gives its status.
#define CALL(call) (enter(host, &record), leave(host, &record, call))

static void enter(Host *host, value *record) {
    if (!host->record) host->record = record;
}

static eu_status leave(Host *host, value *record, eu_status status) {
    if (host->record == record) host->record = NULL;
    return status;
}

// Raises unless the call succeeded and no callback raised. It allocates only if it raises.
static void check(value record, eu_status status) {
    if (status == EU_OK && Is_none(Field(record, PENDING))) return;
    CAMLparam1(record);
    CAMLlocalN(args, 4);
    eu_context *context = Host_val(Field(record, RAW))->context;
    args[3] = caml_copy_string(eu_error_message(context));
    args[2] = Val_int(eu_last_limit(context));
    args[1] = Val_int(status);
    args[0] = record;
    caml_callbackN(*caml_named_value("eunify.fail"), 4, args);
    CAMLreturn0;
}

static void *allocate(size_t count, size_t size) { return caml_stat_alloc(count * size + 1); }

static eu_term *copy_terms(value array) {
    eu_term *terms = allocate(Wosize_val(array), sizeof *terms);
    for (size_t i = 0; i < Wosize_val(array); i++) terms[i] = Term_val(Field(array, i));
    return terms;
}

static eu_equation read_equation(value pair) {
    value left = Field(pair, 0), right = Field(pair, 1);
    return (eu_equation){Term_val(Field(left, 0)), Long_val(Field(left, 1)), Term_val(Field(right, 0)),
                         Long_val(Field(right, 1))};
}

static eu_equation *copy_equations(value array) {
    eu_equation *equations = allocate(Wosize_val(array), sizeof *equations);
    for (size_t i = 0; i < Wosize_val(array); i++) equations[i] = read_equation(Field(array, i));
    return equations;
}

static const char **copy_texts(value array) {
    const char **texts = allocate(Wosize_val(array), sizeof *texts);
    for (size_t i = 0; i < Wosize_val(array); i++) texts[i] = caml_stat_strdup(String_val(Field(array, i)));
    return texts;
}

static void free_texts(const char **texts, size_t count) {
    for (size_t i = 0; i < count; i++) caml_stat_free((void *)texts[i]);
    caml_stat_free(texts);
}

// Contexts

static void finalize_context(value raw) {
    eu_context_free(Host_val(raw)->context);
    caml_stat_free(Host_val(raw));
}

static struct custom_operations context_operations = {.identifier = "eunify.context", .finalize = finalize_context};

value eunify_create(value unit) {
    (void)unit;
    if (eu_abi_version() != EU_ABI_VERSION) caml_failwith("Eunify was compiled for another version of libeunify");
    Host *host = allocate(1, sizeof *host);
    *host = (Host){eu_context_new(), NULL};
    value raw = caml_alloc_custom_mem(&context_operations, sizeof host, CONTEXT_BYTES);
    Host_val(raw) = host;
    return raw;
}

value eunify_run(value record, value text) {
    ENTER();
    char *statements = caml_stat_strdup(String_val(text));
    const char *json;
    eu_status status = CALL(eu_run(context, statements, &json));
    caml_stat_free(statements);
    check(record, status);
    CAMLreturn(caml_copy_string(json));
}

value eunify_set(value record, value name, value setting) {
    ENTER();
    check(record, eu_set(context, String_val(name), String_val(setting)));
    CAMLreturn(Val_unit);
}

value eunify_get(value record, value name) {
    ENTER();
    const char *setting;
    check(record, eu_get(context, String_val(name), &setting));
    CAMLreturn(caml_copy_string(setting));
}

value eunify_statistic(value record, value counter) {
    ENTER();
    uint64_t count;
    check(record, eu_statistic(context, Int_val(counter), &count));
    CAMLreturn(Val_long(count));
}

value eunify_record(value record, value path) {
    ENTER();
    check(record, eu_record(context, Is_some(path) ? String_val(Some_val(path)) : NULL));
    CAMLreturn(Val_unit);
}

// Keeps a callback's exception for `check`, and says whether there was one.
static bool keep_exception(Host *host, value result) {
    if (!Is_exception_result(result)) return false;
    value pending = caml_alloc_some(Extract_exception(result));
    Store_field(*host->record, PENDING, pending);
    return true;
}

static bool call_stop(void *data) {
    Host *host = data;
    if (!host->record) return false;
    if (Is_some(Field(*host->record, PENDING))) return true;
    // A callback that allocates nothing would never let a signal's handler run.
    if (keep_exception(host, caml_process_pending_actions_exn())) return true;
    value result = caml_callback_exn(Field(*host->record, STOP), Val_unit);
    return keep_exception(host, result) || Bool_val(result);
}

static void call_log(void *data, eu_log_level level, const char *line) {
    Host *host = data;
    if (!host->record || Is_some(Field(*host->record, PENDING))) return;
    value text = caml_copy_string(line);
    keep_exception(host, caml_callback2_exn(Field(*host->record, LOG), Val_int(level - EU_LOG_INFO), text));
}

value eunify_enable_stop(value record, value on) {
    ENTER();
    check(record, eu_set_stop_callback(context, Bool_val(on) ? call_stop : NULL, host));
    CAMLreturn(Val_unit);
}

value eunify_enable_log(value record, value level) {
    ENTER();
    eu_log_level most = EU_LOG_INFO + (Is_some(level) ? Int_val(Some_val(level)) : 0);
    check(record, eu_set_log_callback(context, most, Is_some(level) ? call_log : NULL, host));
    CAMLreturn(Val_unit);
}

value eunify_collect(value record, value handles, value count) {
    ENTER();
    eu_term *keep = allocate(Long_val(count), sizeof *keep);
    size_t kept = 0;
    for (intnat i = 0; i < Long_val(count); i++) {
        // A `reset` statement leaves stale handles behind.
        eu_view view;
        keep[kept] = Long_val(Field(handles, i));
        kept += eu_inspect(context, keep[kept], &view) != EU_ERROR_HANDLE;
    }
    eu_status status = CALL(eu_collect(context, keep, kept));
    caml_stat_free(keep);
    check(record, status);
    CAMLreturn(Val_unit);
}

// Symbols and theories

value eunify_symbol_get(value record, value name, value arity) {
    ENTER();
    eu_symbol symbol;
    check(record, eu_symbol_get(context, String_val(name), Long_val(arity), &symbol));
    CAMLreturn(Val_long(symbol));
}

value eunify_symbol_name(value record, value symbol) {
    ENTER();
    const char *name;
    check(record, eu_symbol_name(context, Long_val(symbol), &name));
    CAMLreturn(caml_copy_string(name));
}

value eunify_symbol_arity(value record, value symbol) {
    ENTER();
    uint32_t arity;
    check(record, eu_symbol_arity(context, Long_val(symbol), &arity));
    CAMLreturn(Val_long(arity));
}

value eunify_declare(value record, value symbols, value homs, value exponent, value relations) {
    ENTER();
    size_t name_count = Wosize_val(Field(symbols, 1));
    const char **names = copy_texts(Field(symbols, 1));
    const char **hom_names = copy_texts(Field(homs, 1)), **polynomials = copy_texts(relations);
    eu_theory theory = {
        .kind = Int_val(Field(symbols, 0)),
        .homs_kind = Int_val(Field(homs, 0)),
        .homs = hom_names,
        .hom_count = Wosize_val(Field(homs, 1)),
        .exponent = Long_val(exponent),
        .relations = polynomials,
        .relation_count = Wosize_val(relations),
    };
    memcpy(theory.symbols, names, name_count * sizeof *names);
    eu_status status = CALL(eu_declare(context, &theory));
    free_texts(names, name_count);
    free_texts(hom_names, theory.hom_count);
    free_texts(polynomials, theory.relation_count);
    check(record, status);
    CAMLreturn(Val_unit);
}

value eunify_unification_type(value record, value symbol, value problem) {
    ENTER();
    eu_type type;
    check(record, eu_unification_type(context, Long_val(symbol), Int_val(problem), &type));
    CAMLreturn(Val_int(type - EU_TYPE_UNITARY));
}

// Terms

value eunify_var(value record, value index) {
    ENTER();
    eu_term out;
    check(record, eu_var(context, Long_val(index), &out));
    CAMLreturn(Val_long(out));
}

value eunify_app(value record, value symbol, value args) {
    ENTER();
    eu_term out, *terms = copy_terms(args);
    eu_status status = CALL(eu_app(context, Long_val(symbol), terms, Wosize_val(args), &out));
    caml_stat_free(terms);
    check(record, status);
    CAMLreturn(Val_long(out));
}

value eunify_app_repeated(value record, value symbol, value args, value numbers) {
    ENTER();
    size_t count = Wosize_val(args);
    eu_term out, *terms = copy_terms(args);
    uint64_t *copies = allocate(count, sizeof *copies);
    for (size_t i = 0; i < count; i++) copies[i] = Long_val(Field(numbers, i));
    eu_status status = CALL(eu_app_repeated(context, Long_val(symbol), terms, copies, count, &out));
    caml_stat_free(terms);
    caml_stat_free(copies);
    check(record, status);
    CAMLreturn(Val_long(out));
}

value eunify_inspect(value record, value handle) {
    ENTER();
    eu_view view;
    check(record, eu_inspect(context, Long_val(handle), &view));
    value triple = caml_alloc_small(3, 0);
    Field(triple, 0) = Val_long(view.symbol);
    Field(triple, 1) = Val_long(view.variable);
    Field(triple, 2) = Val_long(view.count);
    CAMLreturn(triple);
}

value eunify_argument(value record, value handle, value position) {
    ENTER();
    eu_term out;
    check(record, eu_argument(context, Long_val(handle), Long_val(position), &out));
    CAMLreturn(Val_long(out));
}

value eunify_multiplicity(value record, value term, value position) {
    ENTER();
    uint64_t copies;
    check(record, eu_multiplicity(context, Term_val(term), Long_val(position), &copies));
    // eunify.ml raises the limit for what does not fit an OCaml int.
    CAMLreturn(copies > Max_long ? Val_long(-1) : Val_long(copies));
}

value eunify_substitute(value record, value term, value indices, value terms) {
    ENTER();
    size_t count = Wosize_val(terms);
    eu_term out, *values = copy_terms(terms);
    uint32_t *variables = allocate(count, sizeof *variables);
    for (size_t i = 0; i < count; i++) variables[i] = Long_val(Field(indices, i));
    eu_status status = CALL(eu_substitute(context, Term_val(term), variables, values, count, &out));
    caml_stat_free(values);
    caml_stat_free(variables);
    check(record, status);
    CAMLreturn(Val_long(out));
}

value eunify_normalize(value record, value term) {
    ENTER();
    eu_term out;
    eu_status status = CALL(eu_normalize(context, Term_val(term), &out));
    check(record, status);
    CAMLreturn(Val_long(out));
}

value eunify_parse(value record, value string) {
    ENTER();
    char *text = caml_stat_strdup(String_val(string));
    eu_term out;
    eu_status status = CALL(eu_parse(context, text, &out));
    caml_stat_free(text);
    check(record, status);
    CAMLreturn(Val_long(out));
}

value eunify_print(value record, value term) {
    ENTER();
    const char *text;
    eu_status status = CALL(eu_print(context, Term_val(term), &text));
    check(record, status);
    CAMLreturn(caml_copy_string(text));
}

// Solving

value eunify_close(value stream) {
    eu_solutions_free(Stream_val(stream));
    Stream_val(stream) = NULL;
    return Val_unit;
}

static void finalize_stream(value stream) { eunify_close(stream); }

static struct custom_operations stream_operations = {.identifier = "eunify.stream", .finalize = finalize_stream};

static value wrap_stream(eu_solutions *solutions) {
    value stream = caml_alloc_custom_mem(&stream_operations, sizeof solutions, STREAM_BYTES);
    Stream_val(stream) = solutions;
    return stream;
}

value eunify_open(value record, value array, value is_match) {
    ENTER();
    eu_equation *equations = copy_equations(array);
    eu_solutions *solutions;
    eu_status status = (Bool_val(is_match) ? eu_match : eu_unify)(context, equations, Wosize_val(array), &solutions);
    caml_stat_free(equations);
    check(record, status);
    CAMLreturn(wrap_stream(solutions));
}

value eunify_open_part(value record, value operation, value array) {
    ENTER();
    eu_equation equation = read_equation(Field(array, 0));
    eu_solutions *solutions;
    check(record, eu_match_part(context, Long_val(operation), &equation, &solutions));
    CAMLreturn(wrap_stream(solutions));
}

// If the stream moved, a callback's exception is left to the caller, so that no solution is lost.
value eunify_next(value record, value stream) {
    ENTER();
    CAMLxparam1(stream);
    (void)context;
    eu_status status = CALL(eu_next(Stream_val(stream)));
    if (status < 0 || status == EU_LIMIT) check(record, status);
    CAMLreturn(Val_int(status));
}

value eunify_apply(value record, value stream, value term, value scope) {
    ENTER();
    CAMLxparam1(stream);
    (void)context;
    eu_term out;
    eu_status status = CALL(eu_apply(Stream_val(stream), Term_val(term), Long_val(scope), &out));
    check(record, status);
    CAMLreturn(Val_long(out));
}

value eunify_rest(value record, value stream) {
    ENTER();
    CAMLxparam1(stream);
    (void)context;
    eu_term out;
    eu_status status = CALL(eu_rest(Stream_val(stream), &out));
    check(record, status);
    CAMLreturn(Val_long(out));
}

// Questions

value eunify_equal(value record, value left, value right) {
    ENTER();
    bool answer;
    eu_status status = CALL(eu_equal(context, Term_val(left), Term_val(right), &answer));
    check(record, status);
    CAMLreturn(Val_bool(answer));
}

value eunify_solvable(value record, value array, value is_match) {
    ENTER();
    eu_equation *equations = copy_equations(array);
    bool answer;
    eu_status status =
        CALL((Bool_val(is_match) ? eu_matches : eu_unifiable)(context, equations, Wosize_val(array), &answer));
    caml_stat_free(equations);
    check(record, status);
    CAMLreturn(Val_bool(answer));
}

value eunify_is_instance(value record, value special_terms, value general_terms) {
    ENTER();
    eu_term *special = copy_terms(special_terms), *general = copy_terms(general_terms);
    bool answer;
    eu_status status = CALL(eu_is_instance(context, special, general, Wosize_val(special_terms), &answer));
    caml_stat_free(special);
    caml_stat_free(general);
    check(record, status);
    CAMLreturn(Val_bool(answer));
}

value eunify_assume(value record, value left, value right, value label) {
    ENTER();
    eu_status status = CALL(eu_assume(context, Term_val(left), Term_val(right), Long_val(label)));
    check(record, status);
    CAMLreturn(Val_unit);
}

value eunify_push(value record) {
    ENTER();
    eu_status status = CALL(eu_push(context));
    check(record, status);
    CAMLreturn(Val_unit);
}

value eunify_pop(value record) {
    ENTER();
    eu_status status = CALL(eu_pop(context));
    check(record, status);
    CAMLreturn(Val_unit);
}

value eunify_entails(value record, value left, value right) {
    ENTER();
    eu_entailment entailment;
    eu_status status = CALL(eu_entails(context, Term_val(left), Term_val(right), &entailment));
    check(record, status);
    if (!entailment.follows) CAMLreturn(Val_none);
    value labels = caml_alloc(entailment.used_count, 0);
    for (size_t i = 0; i < entailment.used_count; i++) Store_field(labels, i, Val_long(entailment.used[i]));
    CAMLreturn(caml_alloc_some(labels));
}
