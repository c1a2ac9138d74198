// A host's mistakes give an error or are harmless. Valgrind is the judge of "harmless".

#include "check.h"

static void null_pointers(void) {
    eu_context *context = eu_context_new();
    eu_term term = parse(context, "f(a)"), out = 0;
    eu_solutions *solutions = unifiers(context, "X0", "a");
    eu_symbol f;
    bool answer;
    OK(eu_symbol_get(context, "f", 1, &f));
    OK(eu_next(solutions));
    const eu_status statuses[] = {
        eu_run(NULL, "", NULL),
        eu_run(context, NULL, NULL),
        eu_declare(context, NULL),
        eu_declare(context, &(eu_theory){.kind = EU_THEORY_ACU, .symbols = {NULL, "e"}}),
        eu_declare(context, &(eu_theory){.kind = EU_THEORY_ACU, .symbols = {"o", "e"}, .hom_count = 1}),
        eu_symbol_get(context, NULL, 0, &f),
        eu_symbol_get(context, "g", 0, NULL),
        eu_symbol_name(context, f, NULL),
        eu_symbol_arity(context, f, NULL),
        eu_unification_type(context, f, EU_PROBLEM_GENERAL, NULL),
        eu_var(NULL, 0, &out),
        eu_var(context, 0, NULL),
        eu_app(context, f, NULL, 1, &out),
        eu_app(context, f, &term, SIZE_MAX, &out),
        eu_app_repeated(context, f, &term, NULL, 1, &out),
        eu_inspect(context, term, NULL),
        eu_argument(context, term, 0, NULL),
        eu_multiplicity(context, term, 0, NULL),
        eu_substitute(context, term, NULL, &term, 1, &out),
        eu_normalize(context, term, NULL),
        eu_parse(context, NULL, &out),
        eu_print(context, term, NULL),
        eu_collect(context, NULL, 1),
        eu_unify(context, NULL, 1, &solutions),
        eu_unify(context, NULL, 0, NULL),
        eu_match(context, NULL, 1, &solutions),
        eu_match_part(context, f, NULL, &solutions),
        eu_next(NULL),
        eu_apply(NULL, term, 0, &out),
        eu_apply(solutions, term, 0, NULL),
        eu_rest(solutions, NULL),
        eu_equal(context, term, term, NULL),
        eu_unifiable(context, NULL, 1, &answer),
        eu_matches(context, NULL, 0, NULL),
        eu_is_instance(context, &term, NULL, 1, &answer),
        eu_assume(NULL, term, term, 0),
        eu_push(NULL),
        eu_pop(NULL),
        eu_entails(context, term, term, NULL),
        eu_set(context, "cache", NULL),
        eu_get(context, NULL, &(const char *){NULL}),
        eu_statistic(context, EU_COUNT_TERMS, NULL),
        eu_set_stop_callback(NULL, NULL, NULL),
        eu_set_log_callback(NULL, EU_LOG_INFO, NULL, NULL),
        eu_record(NULL, NULL),
    };
    for (size_t i = 0; i < LENGTH(statuses); i++) EXPECT(EU_ERROR_ARGUMENT, statuses[i]);
    CHECK(out == 0 && statistic(context, EU_COUNT_SYMBOLS) == 2 && statistic(context, EU_COUNT_OPEN_STREAMS) == 1);
    CHECK(strstr(eu_error_message(context), "null") && strstr(eu_error_message(NULL), "null"));
    CHECK(eu_last_limit(NULL) == EU_LIMIT_NONE);
    eu_solutions_free(NULL);
    eu_context_free(NULL);
    eu_solutions_free(solutions);
    eu_context_free(context);
}

static void wrong_values(void) {
    eu_context *context = context_with("theory ac +.");
    eu_term a = parse(context, "a"), out;
    eu_solutions *solutions = unifiers(context, "X0", "a");
    eu_symbol f, plus;
    OK(eu_symbol_get(context, "f", 2, &f));
    OK(eu_symbol_get(context, "+", 2, &plus));
    EXPECT(EU_ERROR_ARITY, eu_symbol_get(context, "f", 3, &f));
    EXPECT(EU_ERROR_ARITY, eu_app(context, f, &a, 1, &out));
    EXPECT(EU_ERROR_ARITY, eu_app(context, plus, &a, 1, &out));
    EXPECT(EU_ERROR_ARITY, eu_argument(context, a, 0, &out));
    EXPECT(EU_ERROR_ARGUMENT, eu_symbol_get(context, "caf\xe9", 0, &f));
    EXPECT(EU_ERROR_ARGUMENT, eu_parse(context, "\xff", &out));
    EXPECT(EU_ERROR_ARGUMENT, eu_declare(context, &(eu_theory){.kind = 99}));
    EXPECT(EU_ERROR_ARGUMENT, eu_statistic(context, -1, &out));
    EXPECT(EU_ERROR_SYNTAX, eu_parse(context, "f(a,", &out));
    EXPECT(EU_ERROR_INVALID, eu_declare(context, &(eu_theory){.kind = EU_THEORY_GROUP, .symbols = {"o"}}));
    EXPECT(EU_ERROR_INVALID, eu_set(context, "speed", "11"));
    EXPECT(EU_ERROR_INVALID, eu_apply(solutions, a, 0, &out));
    EXPECT(EU_ERROR_INVALID, eu_rest(solutions, &out));
    CHECK(eu_run(context, "equal \x80 = a.", NULL) < 0);
    eu_solutions_free(solutions);
    eu_context_free(context);
}

static void stale_and_foreign_handles(void) {
    eu_context *context = eu_context_new(), *other = eu_context_new();
    eu_term kept = parse(context, "f(a)"), freed = parse(context, "f(b)"), foreign = parse(other, "f(a)"), out;
    eu_symbol f;
    OK(eu_collect(context, &kept, 1));
    CHECK(parse(context, "f(c)") != freed && parse(context, "f(a)") == kept);
    const eu_term wrong[] = {freed, foreign, 0, UINT64_MAX};
    for (size_t i = 0; i < LENGTH(wrong); i++) {
        eu_solutions *solutions;
        EXPECT(EU_ERROR_HANDLE, eu_normalize(context, wrong[i], &out));
        EXPECT(EU_ERROR_HANDLE, eu_collect(context, &wrong[i], 1));
        EXPECT(EU_ERROR_HANDLE, eu_unify(context, &(eu_equation){kept, 0, wrong[i], 0}, 1, &solutions));
    }
    OK(eu_symbol_get(other, "f", 1, &f));
    EXPECT(EU_ERROR_HANDLE, eu_app(context, f, &kept, 1, &out));

    // A second free must not close the stream that has taken the first one's place.
    eu_solutions *first = unifiers(context, "X0", "a");
    eu_solutions_free(first);
    eu_solutions *second = unifiers(context, "X0", "a");
    EXPECT(EU_ERROR_HANDLE, eu_next(first));
    eu_solutions_free(first);
    OK(eu_next(second));

    OK(eu_run(context, "reset.", NULL));
    EXPECT(EU_ERROR_HANDLE, eu_next(second));
    EXPECT(EU_ERROR_HANDLE, eu_normalize(context, kept, &out));
    eu_solutions_free(second);
    eu_context_free(context);
    eu_context_free(other);
}

static void null_pointers_with_rules_and_sorts(void) {
    eu_context *context = eu_context_new();
    eu_term term = parse(context, "f(a)"), out = 0;
    eu_rules rules;
    eu_index index;
    eu_order order;
    eu_list list;
    eu_tptp_problem problem;
    eu_solutions *solutions;
    OK(eu_rules_new(context, &rules));
    OK(eu_index_new(context, &index));
    OK(eu_order_new(context, EU_ORDER_RPO, NULL, NULL, 0, &order));
    const eu_status statuses[] = {
        eu_reset(NULL),
        eu_next_warning(context, NULL),
        eu_theory_declare(context, EU_THEORY_ASSOC, NULL, 1, 0),
        eu_theory_declare(context, 0, NULL, 0, 0),
        eu_sort_declare(context, "s", NULL),
        eu_sort_declare(context, NULL, &(eu_sort){0}),
        eu_subsort_declare(NULL, 1, 1),
        eu_symbol_declare(context, "g", NULL, 1, 1, &(eu_symbol){0}),
        eu_sort_get(context, NULL, &(eu_sort){0}),
        eu_sort_name(context, 1, NULL),
        eu_is_subsort(context, 1, 1, NULL),
        eu_sorted_var(context, 0, 1, NULL),
        eu_var_sort(context, term, NULL),
        eu_least_sort(context, term, NULL),
        eu_prefix(NULL, &out),
        eu_solution_term(NULL, 0, &out),
        eu_order_new(context, EU_ORDER_KBO, NULL, NULL, 1, &out),
        eu_order_new(context, 0, NULL, NULL, 0, &out),
        eu_order_free(NULL, order),
        eu_compare(context, order, term, term, NULL),
        eu_overlaps(context, (eu_sides){term, term}, (eu_sides){term, term}, 0, NULL),
        eu_rules_new(context, NULL),
        eu_rules_get(context, NULL, &out),
        eu_rules_free(NULL, rules),
        eu_rule_add(context, rules, term, parse(context, "a"), NULL),
        eu_rule_add_ordered(context, rules, term, parse(context, "a"), order, NULL),
        eu_rule_remove(NULL, rules, 1),
        eu_rules_list(context, rules, NULL),
        eu_rule_sides(context, rules, 1, NULL),
        eu_reduce(context, rules, term, NULL),
        eu_reduce_noting(context, rules, term, &out, NULL),
        eu_reduction(context, rules, term, NULL),
        eu_is_reducible(context, rules, term, NULL),
        eu_joinable(context, rules, term, term, NULL),
        eu_rules_check(context, rules, NULL),
        eu_variants(context, rules, term, NULL),
        eu_unify_modulo(context, rules, NULL, 1, &solutions),
        eu_match_modulo(context, rules, NULL, 0, NULL),
        eu_index_new(context, NULL),
        eu_index_free(NULL, index),
        eu_index_insert(NULL, index, term, 0),
        eu_index_remove(context, index, term, 0, NULL),
        eu_index_count(context, index, NULL),
        eu_index_find(context, index, EU_FIND_INSTANCES, term, NULL),
        eu_index_find(context, index, 0, term, &list),
        eu_read_tptp(context, NULL, NULL, 0, &problem),
        eu_read_tptp(context, "absent.p", NULL, 0, NULL),
        eu_read_tptp(context, "absent.p", NULL, 2, &problem),
    };
    for (size_t i = 0; i < LENGTH(statuses); i++) EXPECT(EU_ERROR_ARGUMENT, statuses[i]);
    CHECK(out == 0 && eu_rules_list(context, rules, &list) == EU_OK && list.count == 0);
    CHECK(statistic(context, EU_COUNT_OPEN_STREAMS) == 0 && eu_sort_get(context, "s", &(eu_sort){0}) < 0);
    eu_context_free(context);
}

// All are numbers of one C type, so only the library can tell one kind from another.
typedef struct {
    uint64_t term, rules, rule, order, index;
} Handles;

static Handles make_handles(eu_context *context) {
    Handles made = {.term = parse(context, "f(a)")};
    OK(eu_rules_new(context, &made.rules));
    OK(eu_rule_add(context, made.rules, made.term, parse(context, "a"), &made.rule));
    OK(eu_order_new(context, EU_ORDER_KBO, NULL, NULL, 0, &made.order));
    OK(eu_index_new(context, &made.index));
    return made;
}

static void refuses_all_but(eu_context *context, Handles good, Handles others) {
    const uint64_t wrong[] = {others.term, others.rules, others.rule, others.order, others.index, 0, UINT64_MAX};
    for (size_t i = 0; i < LENGTH(wrong); i++) {
        eu_term out;
        const eu_status statuses[] = {
            eu_reduce(context, good.rules, wrong[i], &out),
            eu_reduce(context, wrong[i], good.term, &out),
            eu_rule_sides(context, good.rules, wrong[i], &(eu_sides){0, 0}),
            eu_compare(context, wrong[i], good.term, good.term, &(eu_comparison){0}),
            eu_index_count(context, wrong[i], &(size_t){0}),
        };
        for (size_t j = 0; j < LENGTH(statuses); j++) {
            eu_status wanted = i == j && !memcmp(&good, &others, sizeof good) ? EU_OK : EU_ERROR_HANDLE;
            if (statuses[j] != wanted) fprintf(stderr, "handle %zu in the place of %zu\n", i, j);
            EXPECT(wanted, statuses[j]);
        }
    }
}

static void handles_of_rules_orders_and_indexes(void) {
    eu_context *context = eu_context_new(), *other = eu_context_new();
    Handles own = make_handles(context), freed = make_handles(context);
    refuses_all_but(context, own, own);
    refuses_all_but(context, own, make_handles(other));
    EXPECT(EU_ERROR_HANDLE, eu_rule_remove(context, own.rules, freed.rule));
    EXPECT(EU_ERROR_INVALID, eu_rule_add(context, own.rules, own.term, parse(context, "X0"), &freed.term));
    EXPECT(EU_ERROR_INVALID, eu_rule_add(context, own.rules, parse(context, "X0"), own.term, &freed.term));

    // A stream outlives the rules that it was opened on.
    eu_solutions *variants;
    OK(eu_variants(context, freed.rules, parse(context, "f(X0)"), &variants));
    CHECK(eu_solution_term(variants, 0, &freed.term) < 0);
    for (eu_status wanted = EU_OK, time = 0; time < 2; time++, wanted = EU_ERROR_HANDLE) {
        EXPECT(wanted, eu_rule_remove(context, freed.rules, freed.rule));
        EXPECT(wanted, eu_rules_free(context, freed.rules));
        EXPECT(wanted, eu_order_free(context, freed.order));
        EXPECT(wanted, eu_index_free(context, freed.index));
    }
    CHECK(eu_next(variants) == EU_OK && eu_solution_term(variants, 1, &freed.term) < 0);
    CHECK(eu_next(variants) == EU_OK && eu_next(variants) == EU_DONE);
    freed.term = 0;
    refuses_all_but(context, make_handles(context), freed);

    OK(eu_reset(context));
    refuses_all_but(context, make_handles(context), own);
    EXPECT(EU_ERROR_HANDLE, eu_next(variants));
    eu_solutions_free(variants);

    eu_sort sort;
    OK(eu_sort_declare(other, "s", &sort));
    EXPECT(EU_ERROR_HANDLE, eu_sorted_var(context, 0, sort, &freed.term));
    EXPECT(EU_ERROR_HANDLE, eu_sorted_var(other, 0, 0, &freed.term));
    eu_context_free(context);
    eu_context_free(other);
}

static void rules_that_do_not_end(void) {
    eu_context *context = context_with("set max_steps 20000. rules r : f(X) -> f(g(X)), a -> b.");
    eu_rules rules;
    eu_term out;
    OK(eu_rules_get(context, "r", &rules));
    EXPECT(EU_LIMIT, eu_reduce(context, rules, parse(context, "f(a)"), &out));
    EXPECT(EU_LIMIT, eu_reduction(context, rules, parse(context, "f(a)"), &(eu_list){NULL, 0}));
    CHECK(eu_reduce(context, rules, parse(context, "a"), &out) == EU_OK && out == parse(context, "b"));
    eu_context_free(context);
}

static void a_context_freed_before_its_streams(void) {
    eu_context *context = context_with("theory ac +.");
    eu_solutions *begun = unifiers(context, "X0 + X1", "a + b"), *fresh = unifiers(context, "X0", "a");
    eu_term term = parse(context, "X0");
    OK(eu_next(begun));
    eu_context_free(context);
    EXPECT(EU_ERROR_HANDLE, eu_apply(begun, term, 0, &term));
    eu_solutions_free(begun);
    EXPECT(EU_ERROR_HANDLE, eu_next(fresh));
    eu_solutions_free(fresh);
}

typedef struct {
    eu_context *context, *other;
    eu_solutions *solutions;
    bool frees_context;
    int calls;
} Intruder;

static bool intrude(void *data) {
    Intruder *intruder = data;
    if (intruder->calls++ > 0) return true;
    EXPECT(EU_ERROR_BUSY, eu_collect(intruder->context, NULL, 0));
    EXPECT(EU_ERROR_BUSY, eu_next(intruder->solutions));
    EXPECT(EU_ERROR_BUSY, eu_set_stop_callback(intruder->context, NULL, NULL));
    CHECK(strstr(eu_error_message(intruder->context), "callback"));
    OK(eu_run(intruder->other, "unify X + Y = a + b.", NULL));
    eu_solutions_free(intruder->solutions);
    if (intruder->frees_context) eu_context_free(intruder->context);
    return false;
}

static void intrude_from_log(void *data, eu_log_level level, const char *line) {
    (void)level, (void)line;
    intrude(data);
}

static void ignore_line(void *data, eu_log_level level, const char *line) { (void)data, (void)level, (void)line; }

static void callbacks_that_call_back_in(bool from_log, bool frees_context) {
    eu_context *context = context_with("theory ac +. set minimal on. set max_steps 50000.");
    eu_solutions *solutions = unifiers(context, "4*X0 + f(X1)", "X0 + X1 + X2 + X3 + f(X3)");
    Intruder intruder = {context, context_with("theory ac +."), solutions, frees_context, 0};
    OK(eu_set_log_callback(intruder.other, EU_LOG_TRACE, ignore_line, NULL));
    OK(from_log ? eu_set_log_callback(context, EU_LOG_DEBUG, intrude_from_log, &intruder)
                : eu_set_stop_callback(context, intrude, &intruder));
    EXPECT(EU_LIMIT, eu_next(solutions));
    CHECK(intruder.calls > 0);
    if (!frees_context) {
        CHECK(statistic(context, EU_COUNT_OPEN_STREAMS) == 0);
        eu_context_free(context);
    }
    eu_context_free(intruder.other);
}

int main(void) {
    null_pointers();
    wrong_values();
    stale_and_foreign_handles();
    null_pointers_with_rules_and_sorts();
    handles_of_rules_orders_and_indexes();
    rules_that_do_not_end();
    a_context_freed_before_its_streams();
    for (int way = 0; way < 4; way++) callbacks_that_call_back_in(way & 1, way & 2);
    return 0;
}
