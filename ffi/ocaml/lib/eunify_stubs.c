// The C side of base.ml and solving.ml.

#include "stubs.h"

static eu_term *copy_terms(value array) {
    eu_term *terms = allocate(Wosize_val(array), sizeof *terms);
    for (size_t i = 0; i < Wosize_val(array); i++) terms[i] = Term_val(Field(array, i));
    return terms;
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

value eunify_run(value record, value text) {
    ENTER();
    char *statements = caml_stat_strdup(String_val(text));
    const char *json;
    eu_status status = CALL(eu_run(context, statements, &json));
    caml_stat_free(statements);
    eunify_check(record, status);
    CAMLreturn(caml_copy_string(json));
}

value eunify_set(value record, value name, value setting) {
    ENTER();
    eunify_check(record, eu_set(context, String_val(name), String_val(setting)));
    CAMLreturn(Val_unit);
}

value eunify_get(value record, value name) {
    ANSWER(const char *, eu_get(context, String_val(name), &out), caml_copy_string(out));
}

value eunify_statistic(value record, value counter) {
    ANSWER(uint64_t, eu_statistic(context, Int_val(counter), &out), Val_long(out));
}

value eunify_reset(value record) {
    PERFORM(eu_reset(context));
}

value eunify_next_warning(value record) {
    ENTER();
    const char *message;
    eu_status status = eu_next_warning(context, &message);
    if (status == EU_DONE) CAMLreturn(Val_none);
    eunify_check(record, status);
    CAMLreturn(caml_alloc_some(caml_copy_string(message)));
}

value eunify_record(value record, value path) {
    ENTER();
    eunify_check(record, eu_record(context, Is_some(path) ? String_val(Some_val(path)) : NULL));
    CAMLreturn(Val_unit);
}

// Keeps a callback's exception for eunify_check, and says whether there was one.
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
    eunify_check(record, eu_set_stop_callback(context, Bool_val(on) ? call_stop : NULL, host));
    CAMLreturn(Val_unit);
}

value eunify_enable_log(value record, value level) {
    ENTER();
    eu_log_level most = EU_LOG_INFO + (Is_some(level) ? Int_val(Some_val(level)) : 0);
    eunify_check(record, eu_set_log_callback(context, most, Is_some(level) ? call_log : NULL, host));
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
    eunify_check(record, status);
    CAMLreturn(Val_unit);
}

// Symbols and theories

value eunify_symbol_get(value record, value name, value arity) {
    ENTER();
    eu_symbol symbol;
    eunify_check(record, eu_symbol_get(context, String_val(name), Long_val(arity), &symbol));
    CAMLreturn(Val_long(symbol));
}

value eunify_symbol_name(value record, value symbol) {
    ANSWER(const char *, eu_symbol_name(context, Long_val(symbol), &out), caml_copy_string(out));
}

value eunify_symbol_arity(value record, value symbol) {
    ANSWER(uint32_t, eu_symbol_arity(context, Long_val(symbol), &out), Val_long(out));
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
    eunify_check(record, status);
    CAMLreturn(Val_unit);
}

value eunify_theory_declare(value record, value symbols, value unit) {
    ENTER();
    size_t count = Wosize_val(Field(symbols, 1));
    const char **names = copy_texts(Field(symbols, 1));
    eu_term unit_term = Is_some(unit) ? Term_val(Some_val(unit)) : 0;
    eu_status status = CALL(eu_theory_declare(context, Int_val(Field(symbols, 0)), names, count, unit_term));
    free_texts(names, count);
    eunify_check(record, status);
    CAMLreturn(Val_unit);
}

value eunify_unification_type(value record, value symbol, value problem) {
    ANSWER(eu_type, eu_unification_type(context, Long_val(symbol), Int_val(problem), &out),
           Val_int(out - EU_TYPE_UNITARY));
}

// Sorts

value eunify_sort(value record, value name, value declares) {
    ENTER();
    char *text = caml_stat_strdup(String_val(name));
    eu_sort sort;
    eu_status status = CALL((Bool_val(declares) ? eu_sort_declare : eu_sort_get)(context, text, &sort));
    caml_stat_free(text);
    eunify_check(record, status);
    CAMLreturn(Val_long(sort));
}

value eunify_sort_name(value record, value sort) {
    ANSWER(const char *, eu_sort_name(context, Long_val(sort), &out), caml_copy_string(out));
}

value eunify_subsort_declare(value record, value lower, value upper) {
    PERFORM(eu_subsort_declare(context, Long_val(lower), Long_val(upper)));
}

value eunify_is_subsort(value record, value lower, value upper) {
    ANSWER(bool, eu_is_subsort(context, Long_val(lower), Long_val(upper), &out), Val_bool(out));
}

value eunify_symbol_declare(value record, value name, value arguments, value result) {
    ENTER();
    char *text = caml_stat_strdup(String_val(name));
    eu_sort *sorts = copy_numbers(arguments);
    eu_symbol out;
    eu_status status = CALL(eu_symbol_declare(context, text, sorts, Wosize_val(arguments), Long_val(result), &out));
    caml_stat_free(text);
    caml_stat_free(sorts);
    eunify_check(record, status);
    CAMLreturn(Val_long(out));
}

value eunify_var_sort(value record, value handle) {
    ANSWER(eu_sort, eu_var_sort(context, Long_val(handle), &out), Val_long(out));
}

value eunify_least_sort(value record, value term) {
    ANSWER(eu_sort, eu_least_sort(context, Term_val(term), &out), Val_long(out));
}

// Terms

value eunify_var(value record, value index, value sort) {
    ANSWER(eu_term,
           Long_val(sort) ? eu_sorted_var(context, Long_val(index), Long_val(sort), &out)
                          : eu_var(context, Long_val(index), &out),
           Val_long(out));
}

value eunify_app(value record, value symbol, value args) {
    ENTER();
    eu_term out, *terms = copy_terms(args);
    eu_status status = CALL(eu_app(context, Long_val(symbol), terms, Wosize_val(args), &out));
    caml_stat_free(terms);
    eunify_check(record, status);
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
    eunify_check(record, status);
    CAMLreturn(Val_long(out));
}

value eunify_inspect(value record, value handle) {
    ENTER();
    eu_view view;
    eunify_check(record, eu_inspect(context, Long_val(handle), &view));
    value triple = caml_alloc_small(3, 0);
    Field(triple, 0) = Val_long(view.symbol);
    Field(triple, 1) = Val_long(view.variable);
    Field(triple, 2) = Val_long(view.count);
    CAMLreturn(triple);
}

value eunify_argument(value record, value handle, value position) {
    ANSWER(eu_term, eu_argument(context, Long_val(handle), Long_val(position), &out), Val_long(out));
}

value eunify_multiplicity(value record, value term, value position) {
    ENTER();
    uint64_t copies;
    eunify_check(record, eu_multiplicity(context, Term_val(term), Long_val(position), &copies));
    // eunify.ml raises the limit for what does not fit an OCaml int.
    CAMLreturn(copies > Max_long ? Val_long(-1) : Val_long(copies));
}

value eunify_substitute(value record, value term, value indices, value terms) {
    ENTER();
    size_t count = Wosize_val(terms);
    eu_term out, *values = copy_terms(terms);
    uint32_t *variables = copy_numbers(indices);
    eu_status status = CALL(eu_substitute(context, Term_val(term), variables, values, count, &out));
    caml_stat_free(values);
    caml_stat_free(variables);
    eunify_check(record, status);
    CAMLreturn(Val_long(out));
}

value eunify_normalize(value record, value term) {
    ANSWER(eu_term, eu_normalize(context, Term_val(term), &out), Val_long(out));
}

value eunify_parse(value record, value string) {
    ENTER();
    char *text = caml_stat_strdup(String_val(string));
    eu_term out;
    eu_status status = CALL(eu_parse(context, text, &out));
    caml_stat_free(text);
    eunify_check(record, status);
    CAMLreturn(Val_long(out));
}

value eunify_print(value record, value term) {
    ANSWER(const char *, eu_print(context, Term_val(term), &out), caml_copy_string(out));
}

// Solving

value eunify_open(value record, value array, value is_match) {
    ENTER();
    eu_equation *equations = copy_equations(array);
    eu_solutions *solutions;
    eu_status status =
        CALL((Bool_val(is_match) ? eu_match : eu_unify)(context, equations, Wosize_val(array), &solutions));
    caml_stat_free(equations);
    CAMLreturn(own_stream(record, status, &solutions));
}

value eunify_open_part(value record, value operation, value array) {
    ENTER();
    eu_equation equation = read_equation(Field(array, 0));
    eu_solutions *solutions;
    eu_status status = CALL(eu_match_part(context, Long_val(operation), &equation, &solutions));
    CAMLreturn(own_stream(record, status, &solutions));
}

// If the stream moved, a callback's exception is left to the caller, so that no solution is lost.
value eunify_next(value record, value stream) {
    ENTER();
    CAMLxparam1(stream);
    (void)context;
    eu_status status = CALL(eu_next(Stream_val(stream)));
    if (status < 0 || status == EU_LIMIT) eunify_check(record, status);
    CAMLreturn(Val_int(status));
}

value eunify_apply(value record, value stream, value term, value scope) {
    ENTER();
    CAMLxparam1(stream);
    (void)context;
    eu_term out;
    eu_status status = CALL(eu_apply(Stream_val(stream), Term_val(term), Long_val(scope), &out));
    eunify_check(record, status);
    CAMLreturn(Val_long(out));
}

value eunify_rest(value record, value stream, value is_prefix) {
    ENTER();
    CAMLxparam1(stream);
    (void)context;
    eu_term out;
    eu_status status = CALL((Bool_val(is_prefix) ? eu_prefix : eu_rest)(Stream_val(stream), &out));
    eunify_check(record, status);
    CAMLreturn(Val_long(out));
}

value eunify_solution_term(value record, value stream, value position) {
    ENTER();
    CAMLxparam1(stream);
    (void)context;
    eu_term out;
    eu_status status = CALL(eu_solution_term(Stream_val(stream), Long_val(position), &out));
    eunify_check(record, status);
    CAMLreturn(Val_long(out));
}

// Questions

value eunify_equal(value record, value left, value right) {
    ANSWER(bool, eu_equal(context, Term_val(left), Term_val(right), &out), Val_bool(out));
}

value eunify_solvable(value record, value array, value is_match) {
    ENTER();
    eu_equation *equations = copy_equations(array);
    bool answer;
    eu_status status =
        CALL((Bool_val(is_match) ? eu_matches : eu_unifiable)(context, equations, Wosize_val(array), &answer));
    caml_stat_free(equations);
    eunify_check(record, status);
    CAMLreturn(Val_bool(answer));
}

value eunify_is_instance(value record, value special_terms, value general_terms) {
    ENTER();
    eu_term *special = copy_terms(special_terms), *general = copy_terms(general_terms);
    bool answer;
    eu_status status = CALL(eu_is_instance(context, special, general, Wosize_val(special_terms), &answer));
    caml_stat_free(special);
    caml_stat_free(general);
    eunify_check(record, status);
    CAMLreturn(Val_bool(answer));
}

value eunify_assume(value record, value left, value right, value label) {
    PERFORM(eu_assume(context, Term_val(left), Term_val(right), Long_val(label)));
}

value eunify_push(value record) {
    PERFORM(eu_push(context));
}

value eunify_pop(value record) {
    PERFORM(eu_pop(context));
}

value eunify_entails(value record, value left, value right) {
    ENTER();
    eu_entailment entailment;
    eu_status status = CALL(eu_entails(context, Term_val(left), Term_val(right), &entailment));
    eunify_check(record, status);
    if (!entailment.follows) CAMLreturn(Val_none);
    CAMLreturn(caml_alloc_some(int_array(entailment.used, entailment.used_count)));
}
