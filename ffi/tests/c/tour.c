// Prints what sorts, words, rules, variants, orderings, overlaps, indexes and the TPTP reader answer. ffi/ocaml/test/
// tour.ml prints the same from OCaml. The argument is a TPTP file.

#include "check.h"

static eu_context *context;

static void begin(const char *title, const char *statements) {
    printf("== %s\n", title);
    OK(eu_reset(context));
    OK(eu_run(context, statements, NULL));
}

static eu_term term(const char *text) { return parse(context, text); }

static eu_symbol symbol(const char *name, uint32_t arity) {
    eu_symbol found;
    OK(eu_symbol_get(context, name, arity, &found));
    return found;
}

static void show(const char *before, eu_term shown, const char *after) {
    const char *text = "nothing";
    if (shown) OK(eu_normalize(context, shown, &shown));
    if (shown) OK(eu_print(context, shown, &text));
    printf("%s%s%s", before, text, after);
}

static const char *truth(bool answer) { return answer ? "true" : "false"; }

static bool next(eu_solutions *solutions) {
    eu_status status = eu_next(solutions);
    if (status == EU_OK) return true;
    CHECK(status > 0);
    puts(status == EU_DONE ? "complete" : status == EU_INCOMPLETE ? "incomplete" : "limit");
    eu_solutions_free(solutions);
    return false;
}

static eu_term apply(eu_solutions *solutions, eu_term to) {
    OK(eu_apply(solutions, to, 0, &to));
    return to;
}

static eu_term part(eu_solutions *solutions, size_t position) {
    eu_term found;
    OK(eu_solution_term(solutions, position, &found));
    return found;
}

static void show_sort(const char *before, eu_sort sort) {
    const char *name = "none";
    if (sort) OK(eu_sort_name(context, sort, &name));
    printf("%s%s\n", before, name);
}

static void sorts(void) {
    begin("sorts", "theory ac +.");
    eu_sort msg, fresh, sort;
    eu_symbol plus, made;
    eu_term x, y, sum;
    bool below;
    OK(eu_sort_declare(context, "msg", &msg));
    OK(eu_sort_declare(context, "fresh", &fresh));
    OK(eu_subsort_declare(context, fresh, msg));
    OK(eu_symbol_declare(context, "+", (eu_sort[]){msg, msg}, 2, msg, &plus));
    OK(eu_symbol_declare(context, "n", NULL, 0, fresh, &made));
    OK(eu_symbol_declare(context, "a", NULL, 0, msg, &made));
    CHECK(eu_sort_get(context, "fresh", &sort) == EU_OK && sort == fresh);
    OK(eu_is_subsort(context, msg, fresh, &below));
    printf("msg < fresh: %s\n", truth(below));
    OK(eu_sorted_var(context, 0, fresh, &x));
    OK(eu_sorted_var(context, 1, msg, &y));
    OK(eu_app(context, plus, (eu_term[]){x, y}, 2, &sum));
    OK(eu_least_sort(context, sum, &sort));
    show_sort("sum: ", sort);
    eu_solutions *solutions;
    OK(eu_unify(context, &(eu_equation){sum, 0, term("n + a + a"), 0}, 1, &solutions));
    while (next(solutions)) show("X0 = ", apply(solutions, x), "\n");
    OK(eu_unify(context, &(eu_equation){x, 0, y, 0}, 1, &solutions));
    while (next(solutions)) {
        OK(eu_var_sort(context, apply(solutions, y), &sort));
        show_sort("X1 becomes: ", sort);
    }
}

static void theories(void) {
    static const struct {
        eu_theory_kind kind;
        size_t count;
        const char *names[5], *term;
    } KINDS[] = {
        {EU_THEORY_ASSOC, 1, {"f"}, "f(f(b, a), f(a, e))"},
        {EU_THEORY_AU, 2, {"f", "e"}, "f(f(b, a), f(a, e))"},
        {EU_THEORY_ACI, 1, {"f"}, "f(f(b, a), f(a, e))"},
        {EU_THEORY_CU, 2, {"f", "e"}, "f(f(e, b), f(a, e))"},
        {EU_THEORY_UNIT, 2, {"f", "e"}, "f(f(e, b), f(a, e))"},
        {EU_THEORY_LEFT_UNIT, 2, {"f", "e"}, "f(f(e, b), f(a, e))"},
        {EU_THEORY_RIGHT_UNIT, 2, {"f", "e"}, "f(f(e, b), f(a, e))"},
        {EU_THEORY_BOOLEAN_ALGEBRA, 5, {"or", "and", "not", "no", "yes"}, "or(and(a, b), and(a, not(b)))"},
    };
    puts("== theories");
    for (size_t i = 0; i < LENGTH(KINDS); i++) {
        OK(eu_reset(context));
        OK(eu_theory_declare(context, KINDS[i].kind, KINDS[i].names, KINDS[i].count, 0));
        show("", term(KINDS[i].term), "\n");
    }
    OK(eu_theory_declare(context, EU_THEORY_AU, (const char *[]){"cat"}, 1, term("g(c)")));
    show("", term("cat(a, g(c), b)"), "\n");

    begin("words", "theory assoc cat.");
    eu_type type;
    CHECK(eu_unification_type(context, symbol("cat", 2), EU_PROBLEM_GENERAL, &type) == EU_OK);
    CHECK(type == EU_TYPE_INFINITARY);
    eu_equation equation = apart(context, "cat(a, g(X0))", "cat(b, a, g(c), a, g(d))");
    eu_solutions *solutions;
    OK(eu_match_part(context, symbol("cat", 2), &equation, &solutions));
    while (next(solutions)) {
        eu_term prefix, rest;
        OK(eu_prefix(solutions, &prefix));
        OK(eu_rest(solutions, &rest));
        show("", prefix, " | ");
        show("X0 = ", apply(solutions, term("X0")), " | ");
        show("", rest, "\n");
    }
}

static void warnings(void) {
    begin("warnings", "theory boolean or, and, false, true.");
    const char *warning;
    while (eu_next_warning(context, &warning) == EU_OK)
        printf("names boolean_algebra: %s\n", truth(strstr(warning, "boolean_algebra")));
    EXPECT(EU_DONE, eu_next_warning(context, &warning));
}

static void rewriting(void) {
    begin("rules", "theory ac +.");
    eu_rules rules;
    eu_rule first, second;
    eu_sides sides;
    eu_list list;
    eu_term normal, start = term("f(a) + b + f(a) + c");
    bool answer;
    OK(eu_rules_new(context, &rules));
    OK(eu_rule_add(context, rules, term("f(X5) + f(X5)"), term("X5"), &first));
    OK(eu_rule_add(context, rules, term("a + b"), term("d"), &second));
    OK(eu_rule_sides(context, rules, first, &sides));
    show("", sides.left, " -> ");
    show("", sides.right, "\n");
    OK(eu_reduction(context, rules, start, &list));
    for (size_t i = 0; i < list.count; i += 2)
        show(list.items[i] == first ? "first: " : "second: ", list.items[i + 1], "\n");
    OK(eu_reduce_noting(context, rules, term("b + a + a"), &normal, &list));
    CHECK(list.count == 1 && list.items[0] == second);
    show("by the second: ", normal, "\n");
    OK(eu_joinable(context, rules, start, term("d + c"), &answer));
    printf("joinable: %s\n", truth(answer));
    OK(eu_rules_check(context, rules, &sides));
    printf("confluent: %s\n", truth(sides.left == 0));
    OK(eu_rule_add(context, rules, term("a + c"), term("e"), &first));
    OK(eu_rules_check(context, rules, &sides));
    printf("with a third: %s\n", truth(sides.left == 0));
    OK(eu_rule_remove(context, rules, first));
    OK(eu_rule_remove(context, rules, second));
    OK(eu_rules_list(context, rules, &list));
    OK(eu_reduce(context, rules, start, &normal));
    OK(eu_is_reducible(context, rules, normal, &answer));
    show("by the first: ", normal, "\n");
    printf("%zu left, reducible: %s\n", list.count, truth(answer));
    OK(eu_rules_free(context, rules));
}

static void variants(void) {
    begin("variants", "theory xor +, 0. set minimal on. rules cipher : dec(enc(X, K), K) -> X.");
    eu_rules rules;
    eu_solutions *solutions;
    OK(eu_rules_get(context, "cipher", &rules));
    OK(eu_variants(context, rules, term("dec(X0, k)"), &solutions));
    while (next(solutions)) {
        show("", part(solutions, 0), " with ");
        show("X0 = ", apply(solutions, term("X0")), "\n");
    }
    eu_equation equation = apart(context, "dec(X0, k) + a", "b");
    OK(eu_unify_modulo(context, rules, &equation, 1, &solutions));
    while (next(solutions)) show("X0 = ", apply(solutions, term("X0")), "\n");
    equation = apart(context, "dec(X0, k)", "X7");
    OK(eu_match_modulo(context, rules, &equation, 1, &solutions));
    while (next(solutions)) show("X0 = ", apply(solutions, term("X0")), "\n");
}

static void orderings(void) {
    static const char *const NAMES[] = {"less", "equal", "greater", "incomparable"};
    static const char *const PAIRS[][2] = {
        {"h(X0 + X1)", "h(X1) + h(X0)"}, {"a + b", "b + a"}, {"h(X0)", "h(X1)"}, {"a", "h(b)"}};
    begin("orderings", "theory ac +. theory xor xor, zero.");
    eu_symbol precedence[] = {symbol("h", 1), symbol("+", 2), symbol("a", 0), symbol("b", 0)};
    eu_order rpo, kbo;
    eu_comparison by_rpo, by_kbo;
    OK(eu_order_new(context, EU_ORDER_RPO, precedence, NULL, 4, &rpo));
    OK(eu_order_new(context, EU_ORDER_KBO, precedence, (uint32_t[]){1, 1, 5, 1}, 4, &kbo));
    for (size_t i = 0; i < LENGTH(PAIRS); i++) {
        OK(eu_compare(context, rpo, term(PAIRS[i][0]), term(PAIRS[i][1]), &by_rpo));
        OK(eu_compare(context, kbo, term(PAIRS[i][0]), term(PAIRS[i][1]), &by_kbo));
        printf("%s, %s: %s, %s\n", PAIRS[i][0], PAIRS[i][1], NAMES[by_rpo - EU_LESS], NAMES[by_kbo - EU_LESS]);
    }
    EXPECT(EU_ERROR_INVALID, eu_compare(context, rpo, term("xor(a, b)"), term("a"), &by_rpo));

    eu_rules rules;
    eu_rule rule;
    eu_term normal;
    OK(eu_rules_new(context, &rules));
    OK(eu_rule_add_ordered(context, rules, term("g(X0, X1)"), term("g(X1, X0)"), rpo, &rule));
    OK(eu_order_free(context, rpo));
    OK(eu_reduce(context, rules, term("g(g(b, a), g(a, b))"), &normal));
    show("ordered: ", normal, "\n");

    begin("overlaps", "theory ac +.");
    eu_solutions *solutions;
    eu_sides from = {term("a + h(X0)"), term("X0")}, into = {term("a + b"), term("c")};
    OK(eu_overlaps(context, from, into, 0, &solutions));
    while (next(solutions)) {
        show("", part(solutions, 0), ": ");
        show("", part(solutions, 1), " = ");
        show("", part(solutions, 2), ", ");
        show("", apply(solutions, term("p(X0, X9)")), "\n");
    }
}

static void cheap_unifiers(void) {
    begin("cheap_ac", "theory ac +.");
    OK(eu_set(context, "cheap_ac", "on"));
    size_t count = 0;
    for (eu_solutions *solutions = unifiers(context, "X0 + X1 + X2", "X0 + X1 + X2"); next(solutions);) count++;
    printf("some of the 265: %s\n", truth(0 < count && count < 265));
}

static void indexes(void) {
    static const char *const TERMS[] = {"p(X0 + a)", "p(b + c)", "q(X0)", "p(a + b + d)"};
    begin("index", "theory ac +.");
    eu_index index;
    eu_list found;
    size_t count;
    bool was_there;
    OK(eu_index_new(context, &index));
    for (size_t i = 0; i < LENGTH(TERMS); i++) OK(eu_index_insert(context, index, term(TERMS[i]), i));
    OK(eu_collect(context, NULL, 0));
    CHECK(eu_index_remove(context, index, term(TERMS[3]), 3, &was_there) == EU_OK && was_there);
    OK(eu_index_count(context, index, &count));
    printf("%zu entries\n", count);
    for (eu_retrieval wanted = EU_FIND_GENERALISATIONS; wanted <= EU_FIND_UNIFIABLE; wanted++) {
        const char *query = (const char *[]){"p(d + b + a)", "p(X0 + c)", "q(a)"}[wanted - EU_FIND_GENERALISATIONS];
        OK(eu_index_find(context, index, wanted, term(query), &found));
        for (size_t i = 0; i < found.count; i++) printf("%s: %s\n", query, TERMS[found.items[i]]);
    }
    OK(eu_index_free(context, index));
}

static void tptp(const char *path) {
    begin("tptp", "");
    eu_tptp_problem problem;
    OK(eu_read_tptp(context, path, NULL, EU_TPTP_THEORIES, &problem));
    printf("%s, conjecture: %s\n", problem.name, truth(problem.has_conjecture));
    for (const eu_tptp_clause *clause = problem.clauses; clause < problem.clauses + problem.count; clause++) {
        printf("%s, %s:", clause->name, clause->role);
        for (size_t i = 0; i < clause->count; i++) {
            show(clause->literals[i].positive ? " " : " ~", clause->literals[i].left, "");
            if (clause->literals[i].right) show(" = ", clause->literals[i].right, "");
        }
        puts("");
    }
    EXPECT(EU_ERROR_INVALID, eu_read_tptp(context, "absent.p", NULL, 0, &problem));
    printf("%s for %s: %s\n", problem.refusal, problem.name, eu_error_message(context));
}

int main(int argc, char **argv) {
    CHECK(argc == 2);
    context = eu_context_new();
    sorts();
    theories();
    warnings();
    rewriting();
    variants();
    orderings();
    cheap_unifiers();
    indexes();
    tptp(argv[1]);
    eu_context_free(context);
    return 0;
}
