// What each function of the C interface answers when it is used as meant. The argument is a file to record to.

#include "check.h"

static bool equals(eu_context *context, eu_term term, const char *text) {
    bool equal;
    OK(eu_equal(context, term, parse(context, text), &equal));
    return equal;
}

static void builds_and_inspects_terms(void) {
    eu_context *context = context_with("theory ac +.");
    eu_symbol f, plus;
    eu_term x, term, part;
    eu_view view;
    const char *text;
    uint32_t arity;
    uint64_t copies;
    OK(eu_symbol_get(context, "Größe x", 1, &f));
    OK(eu_symbol_name(context, f, &text));
    CHECK(!strcmp(text, "Größe x"));
    OK(eu_symbol_get(context, "+", 2, &plus));
    OK(eu_symbol_arity(context, plus, &arity));
    CHECK(arity == 2);

    OK(eu_var(context, 7, &x));
    term = x;
    OK(eu_app(context, f, &term, 1, &term));
    OK(eu_print(context, term, &text));
    CHECK(parse(context, text) == term && term < UINT64_C(1) << 62);
    OK(eu_inspect(context, term, &view));
    CHECK(view.symbol == f && view.count == 1);
    OK(eu_argument(context, term, 0, &part));
    OK(eu_inspect(context, part, &view));
    CHECK(view.symbol == 0 && view.variable == 7);

    OK(eu_app_repeated(context, plus, (eu_term[]){x, parse(context, "a")}, (uint64_t[]){1000000000000, 1}, 2, &term));
    OK(eu_multiplicity(context, term, 0, &copies));
    CHECK(copies == 1000000000000);
    OK(eu_substitute(context, term, (uint32_t[]){7}, (eu_term[]){parse(context, "a")}, 1, &term));
    CHECK(equals(context, term, "1000000000001*a"));

    OK(eu_normalize(context, parse(context, "a + (b + X0)"), &term));
    OK(eu_normalize(context, parse(context, "(X0 + a) + b"), &part));
    CHECK(term == part);
    eu_context_free(context);
}

static void declares_theories(void) {
    const char *homs[] = {"h", "k"}, *relations[] = {"h^2 - h - 1"};
    const struct {
        eu_theory theory;
        const char *left, *right;
        eu_type with_constants;
    } cases[] = {
        {{.kind = EU_THEORY_COMM, .symbols = {"o"}}, "o(a, b)", "o(b, a)", EU_TYPE_FINITARY},
        {{.kind = EU_THEORY_AC, .symbols = {"o"}}, "o(a, o(b, c))", "o(c, b, a)", EU_TYPE_FINITARY},
        {{.kind = EU_THEORY_ACUI, .symbols = {"o", "e"}}, "o(a, a, e)", "a", EU_TYPE_FINITARY},
        {{.kind = EU_THEORY_BOOLEAN, .symbols = {"o", "*", "0", "1"}}, "a * o(a, 1)", "0", EU_TYPE_UNITARY},
        {{.kind = EU_THEORY_GROUP, .symbols = {"o", "i", "e"}, .exponent = 3}, "o(a, a)", "i(a)", EU_TYPE_UNITARY},
        {{.kind = EU_THEORY_ACU, .symbols = {"o", "e"}, .homs = homs, .hom_count = 2}, "h(k(e))", "e", EU_TYPE_ZERO},
        {{EU_THEORY_XOR, {"o", "e"}, EU_HOMS_INVOLUTION, homs, 1, 0, NULL, 0}, "o(h(h(a)), a)", "e", EU_TYPE_UNITARY},
        {{EU_THEORY_GROUP, {"o", "i", "e"}, EU_HOMS_COMMUTING, homs, 2, 0, relations, 1},
         "h(k(h(a)))", "k(o(h(a), a))", EU_TYPE_UNITARY},
    };
    for (size_t i = 0; i < LENGTH(cases); i++) {
        eu_context *context = eu_context_new();
        eu_symbol operation;
        eu_type type;
        OK(eu_declare(context, &cases[i].theory));
        CHECK(equals(context, parse(context, cases[i].left), cases[i].right));
        OK(eu_symbol_get(context, "o", 2, &operation));
        OK(eu_unification_type(context, operation, EU_PROBLEM_WITH_CONSTANTS, &type));
        CHECK(type == cases[i].with_constants);
        EXPECT(EU_ERROR_INVALID, eu_declare(context, &cases[i].theory));
        eu_context_free(context);
    }
}

static void builds_a_resolvent_across_a_collection(void) {
    eu_context *context = eu_context_new();
    eu_solutions *solutions = unifiers(context, "p(X0)", "p(f(X0))");
    eu_term first, second;
    OK(eu_next(solutions));
    OK(eu_apply(solutions, parse(context, "q(X0, X5)"), 0, &first));
    OK(eu_collect(context, &first, 1));
    OK(eu_apply(solutions, parse(context, "q(X5, X0)"), 1, &second));
    CHECK(first == parse(context, "q(f(X0), X1)") && second == parse(context, "q(X2, X0)"));
    EXPECT(EU_DONE, eu_next(solutions));
    EXPECT(EU_DONE, eu_next(solutions));
    eu_solutions_free(solutions);
    eu_context_free(context);
}

static void matches_and_answers_questions(void) {
    eu_context *context = context_with("theory ac +. theory acu m, e with homs h.");
    eu_equation part = apart(context, "f(X0) + X0", "a + f(a) + c"), crossed = apart(context, "g(X0, a)", "g(b, X0)");
    eu_symbol plus;
    eu_solutions *solutions;
    eu_term rest, special = parse(context, "a + b + X0"), general = parse(context, "X0 + a");
    bool answer;
    OK(eu_symbol_get(context, "+", 2, &plus));
    OK(eu_match_part(context, plus, &part, &solutions));
    OK(eu_next(solutions));
    OK(eu_rest(solutions, &rest));
    CHECK(rest == parse(context, "c"));
    EXPECT(EU_DONE, eu_next(solutions));
    eu_solutions_free(solutions);

    OK(eu_match(context, &crossed, 1, &solutions));
    EXPECT(EU_DONE, eu_next(solutions));
    eu_solutions_free(solutions);
    CHECK(eu_matches(context, &crossed, 1, &answer) == EU_OK && !answer);
    CHECK(eu_unifiable(context, &crossed, 1, &answer) == EU_OK && answer);
    CHECK(eu_is_instance(context, &special, &general, 1, &answer) == EU_OK && answer);
    CHECK(eu_is_instance(context, &general, &special, 1, &answer) == EU_OK && !answer);

    // This equation has no minimal complete set of unifiers.
    eu_equation endless = {parse(context, "m(h(X0), h(X1))"), 0, parse(context, "m(X1, h(h(X2)))"), 0};
    eu_status status;
    OK(eu_unify(context, &endless, 1, &solutions));
    while ((status = eu_next(solutions)) == EU_OK) continue;
    EXPECT(EU_INCOMPLETE, status);
    eu_solutions_free(solutions);
    eu_context_free(context);
}

static void decides_entailment(void) {
    eu_context *context = context_with("theory ac +.");
    eu_term left = parse(context, "f(a + b + c)"), right = parse(context, "f(c + d)");
    eu_entailment answer;
    OK(eu_assume(context, parse(context, "u"), parse(context, "v"), 11));
    OK(eu_push(context));
    OK(eu_assume(context, parse(context, "b + a"), parse(context, "d"), 22));
    OK(eu_entails(context, left, right, &answer));
    CHECK(answer.follows && answer.used_count == 1 && answer.used[0] == 22);
    OK(eu_pop(context));
    OK(eu_entails(context, left, right, &answer));
    CHECK(!answer.follows && answer.used_count == 0);
    EXPECT(EU_ERROR_INVALID, eu_pop(context));
    EXPECT(EU_ERROR_INVALID, eu_assume(context, parse(context, "X0"), left, 33));
    eu_context_free(context);
}

static void runs_statements_past_errors(void) {
    eu_context *context = eu_context_new();
    const char *json;
    EXPECT(EU_ERROR_ARITY, eu_run(context, "equal f(a) = f(a, a).\nequal (.\nequal a = a.", &json));
    CHECK(strstr(eu_error_message(context), "line 1"));
    CHECK(strstr(json, "{\"query\":\"equal\",\"line\":3,\"answer\":true,\"status\":\"complete\"}\n"));
    OK(eu_run(context, "semigroup p in [x, y] : x^2 = y. member p : x^4 = y^2.", &json));
    CHECK(strstr(json, "\"answer\":true"));

    EXPECT(EU_LIMIT, eu_run(context, "theory ac +. equal a = b. set max_memory 1. unify 4*X = A + B + C + D.", &json));
    CHECK(eu_last_limit(context) == EU_LIMIT_MEMORY);
    CHECK(!strcmp(json, "{\"query\":\"equal\",\"line\":1,\"answer\":false,\"status\":\"complete\"}\n"));
    OK(eu_get(context, "max_memory", &json));
    CHECK(!strcmp(json, "1"));
    eu_context_free(context);
}

static void resumes_after_the_step_budget(void) {
    eu_context *context = context_with("theory ac +.");
    eu_solutions *whole = unifiers(context, "X0 + X1 + X2", "X0 + X1 + X2");
    eu_solutions *stepped = unifiers(context, "X0 + X1 + X2", "X0 + X1 + X2");
    eu_term tuple = parse(context, "t(X0, X1, X2)"), expected, value;
    size_t count = 0, pauses = 0;
    for (;; count++) {
        OK(eu_set(context, "max_steps", "none"));
        eu_status wanted = eu_next(whole), status;
        OK(eu_set(context, "max_steps", "3"));
        for (; (status = eu_next(stepped)) == EU_LIMIT; pauses++) CHECK(eu_last_limit(context) == EU_LIMIT_STEPS);
        EXPECT(wanted, status);
        if (status != EU_OK) break;
        OK(eu_apply(whole, tuple, 0, &expected));
        OK(eu_apply(stepped, tuple, 0, &value));
        CHECK(value == expected);
    }
    CHECK(count == 265 && pauses > 0 && statistic(context, EU_COUNT_OPEN_STREAMS) == 2);
    eu_solutions_free(whole);
    eu_solutions_free(stepped);
    eu_context_free(context);
}

static bool stop_at_zero(void *countdown) { return --*(int *)countdown <= 0; }

static void names_the_limit(void) {
    eu_context *context = context_with("theory ac +. set max_solutions 1.");
    eu_solutions *solutions = unifiers(context, "X0 + X1", "a + b + c");
    CHECK(eu_last_limit(context) == EU_LIMIT_NONE);
    OK(eu_next(solutions));
    CHECK(eu_next(solutions) == EU_LIMIT && eu_last_limit(context) == EU_LIMIT_SOLUTIONS);
    eu_solutions_free(solutions);

    int countdown = 3;
    OK(eu_run(context, "set max_solutions none. set minimal on.", NULL));
    solutions = unifiers(context, "4*X0 + f(X1)", "X0 + X1 + X2 + X3 + f(X3)");
    OK(eu_set_stop_callback(context, stop_at_zero, &countdown));
    CHECK(eu_next(solutions) == EU_LIMIT && eu_last_limit(context) == EU_LIMIT_STOPPED && countdown == 0);
    OK(eu_set_stop_callback(context, NULL, NULL));
    OK(eu_set(context, "timeout", "0.01"));
    CHECK(eu_next(solutions) == EU_LIMIT && eu_last_limit(context) == EU_LIMIT_TIME && countdown == 0);
    eu_solutions_free(solutions);
    eu_context_free(context);
}

static void count_line(void *count, eu_log_level level, const char *line) {
    CHECK(level <= EU_LOG_DEBUG && *line);
    ++*(int *)count;
}

static void logs_one_context_only(void) {
    const char *query = "semigroup p in [x, y] : x^2 = y. class p : y.";
    eu_context *logged = eu_context_new();
    int lines = 0;
    OK(eu_set_log_callback(logged, EU_LOG_DEBUG, count_line, &lines));
    eu_context_free(context_with(query));
    CHECK(lines == 0);
    OK(eu_run(logged, query, NULL));
    CHECK(lines > 0);
    lines = 0;
    OK(eu_set_log_callback(logged, EU_LOG_DEBUG, NULL, NULL));
    OK(eu_run(logged, "class p : x^3.", NULL));
    CHECK(lines == 0);
    eu_context_free(logged);
}

static void records_calls(const char *path) {
    eu_context *context = eu_context_new();
    EXPECT(EU_ERROR_IO, eu_record(context, ""));
    OK(eu_record(context, path));
    OK(eu_declare(context, &(eu_theory){.kind = EU_THEORY_XOR, .symbols = {"+", "0"}}));
    eu_solutions *solutions = unifiers(context, "X0 + a", "b");
    OK(eu_next(solutions));
    eu_context_free(context);
    eu_solutions_free(solutions);

    char recording[1000] = {0};
    const char *json;
    FILE *file = fopen(path, "r");
    CHECK(file && fread(recording, 1, sizeof recording - 1, file) > 0 && fclose(file) == 0);
    context = eu_context_new();
    OK(eu_run(context, recording, &json));
    CHECK(strstr(json, "\"X0_0\":\"a + b\""));
    eu_context_free(context);
}

int main(int argc, char **argv) {
    CHECK(argc == 2 && eu_abi_version() == EU_ABI_VERSION);
    logs_one_context_only();
    builds_and_inspects_terms();
    declares_theories();
    builds_a_resolvent_across_a_collection();
    matches_and_answers_questions();
    runs_statements_past_errors();
    resumes_after_the_step_budget();
    names_the_limit();
    records_calls(argv[1]);
    decides_entailment();
    return 0;
}
