// A given-clause prover with equality that leaves all reasoning about terms and theories to eunify.
//
//     cc -O2 prover.c $(pkg-config --cflags --libs eunify) -o prover
//     ./prover [--record CALLS.eu] [--given LIMIT] [--no-cache] PROBLEM.p
//
// A clause with negative literals takes part in an inference only by its heaviest one, and only with a positive
// clause. An equation is an atom whose predicate is commutative, so resolution, factoring and subsumption need no
// special case for it. Positive equations also paramodulate, and simplify if they stand alone.

#include <eunify.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// One given clause in OLDEST_EVERY is the oldest, and the others are the lightest.
enum { OLDEST_EVERY = 5, COLLECT_EVERY = 64 };

typedef struct {
    bool positive;
    eu_term atom;
} Literal;

typedef struct Clause {
    enum { PASSIVE, ACTIVE, RETIRED, DELETED } state;
    Literal *literals, *selected;  // none is selected in a positive clause
    struct Clause **parents;
    size_t count, parent_count;
    const char *origin;  // the name of the input clause or of the inference
    uint64_t weight;
    eu_rule rule;  // 0 unless it simplifies others
    size_t step;   // its number in the proof, or 0
} Clause;

static eu_context *context;
static eu_tptp_problem problem;
static eu_symbol equals;
static eu_term reflexivity;
static eu_order order;
static eu_rules rules;
static Clause **clauses, **active, *refutation;
static size_t clause_count, active_count;
// Whether a saturation would prove the problem satisfiable. This calculus claims that only without paramodulation.
static bool is_complete = true;
// Ordered rewriting needs an ordering for every term, and some theories have none.
static bool can_order_all = true;

static void give_up(const char *status, const char *cause) {
    if (problem.name) printf("%% SZS status %s for %s\n", status, problem.name);
    fprintf(stderr, "%s\n", cause);
    exit(2);
}

static void check(eu_status status) {
    if (status != EU_OK) give_up(status == EU_LIMIT ? "ResourceOut" : "Error", eu_error_message(context));
}

// Makes room for one more item, by doubling.
static void *grow(void *items, size_t count, size_t size) {
    if ((count & (count - 1)) == 0 && !(items = realloc(items, (2 * count + 1) * size)))
        give_up("MemoryOut", "out of memory");
    return items;
}

#define PUSH(items, count, item) ((items) = grow(items, count, sizeof *(items)), (items)[(count)++] = (item))

// Terms

static eu_view inspect(eu_term term) {
    eu_view view;
    check(eu_inspect(context, term, &view));
    return view;
}

static eu_term argument(eu_term term, size_t position) {
    check(eu_argument(context, term, position, &term));
    return term;
}

static eu_term equation(eu_term left, eu_term right) {
    check(eu_app(context, equals, (eu_term[]){left, right}, 2, &left));
    return left;
}

static bool is_positive_equation(Literal literal) { return literal.positive && inspect(literal.atom).symbol == equals; }

// The sides of an equation, from left to right if `way` is 0, and from right to left if it is 1.
static eu_sides sides(eu_term atom, size_t way) { return (eu_sides){argument(atom, way), argument(atom, 1 - way)}; }

// Symbols and variables in the term, each copy counted.
static uint64_t weigh(eu_term term) {
    uint64_t weight = 1, copies;
    for (size_t position = 0; position < inspect(term).count; position++) {
        check(eu_multiplicity(context, term, position, &copies));
        weight += copies * weigh(argument(term, position));
    }
    return weight;
}

// An undecided match keeps a clause, which is safe.
static bool matches(const eu_equation *equations, size_t count) {
    bool answer = false;
    eu_status status = eu_matches(context, equations, count, &answer);
    if (status < 0) check(status);
    return answer;
}

// Clauses

static Clause *begin_clause(const char *origin, Clause *first, Clause *second) {
    Clause *clause = grow(NULL, 0, sizeof *clause);
    *clause = (Clause){.origin = origin};
    if (first) PUSH(clause->parents, clause->parent_count, first);
    if (second) PUSH(clause->parents, clause->parent_count, second);
    return clause;
}

static void free_clause(Clause *clause) {
    free(clause->literals);
    free(clause->parents);
    free(clause);
}

// Adds a literal in normal form, which makes equal atoms the same handle. The rules used become parents.
static void add_literal(Clause *clause, Literal literal) {
    eu_list used;
    check(eu_reduce_noting(context, rules, literal.atom, &literal.atom, &used));
    for (size_t i = 0; i < used.count; i++)
        for (size_t j = 0; j < active_count; j++)
            if (active[j]->rule == used.items[i]) PUSH(clause->parents, clause->parent_count, active[j]);
    if (clause_count > 0 && literal.positive && matches(&(eu_equation){reflexivity, 0, literal.atom, 1}, 1))
        clause->state = DELETED;
    for (size_t i = 0; i < clause->count; i++) {
        if (clause->literals[i].atom != literal.atom) continue;
        if (clause->literals[i].positive != literal.positive) clause->state = DELETED;
        return;
    }
    PUSH(clause->literals, clause->count, literal);
}

// Adds a parent's literals but `omitted`, under the current unifier.
static void add_instances(Clause *clause, eu_solutions *unifier, const Clause *parent, uint32_t scope,
                          const Literal *omitted) {
    for (size_t i = 0; i < parent->count; i++) {
        Literal literal = parent->literals[i];
        if (&parent->literals[i] == omitted) continue;
        check(eu_apply(unifier, literal.atom, scope, &literal.atom));
        add_literal(clause, literal);
    }
}

// Keeps a clause unless it is a tautology.
static void finish_clause(Clause *clause) {
    if (clause->state == DELETED || refutation) {
        free_clause(clause);
        return;
    }
    uint64_t heaviest = 0;
    for (size_t i = 0; i < clause->count; i++) {
        uint64_t weight = weigh(clause->literals[i].atom);
        clause->weight += weight;
        if (!clause->literals[i].positive && weight > heaviest) {
            heaviest = weight;
            clause->selected = &clause->literals[i];
        }
    }
    if (clause->count == 0) refutation = clause;
    PUSH(clauses, clause_count, clause);
}

static void add_input(const eu_tptp_clause *input) {
    Clause *clause = begin_clause(input->name, NULL, NULL);
    for (size_t i = 0; i < input->count; i++) {
        eu_tptp_literal read = input->literals[i];
        eu_term atom = read.right ? equation(read.left, read.right) : read.left;
        can_order_all &= eu_compare(context, order, atom, atom, &(eu_comparison){0}) == EU_OK;
        add_literal(clause, (Literal){read.positive, atom});
    }
    finish_clause(clause);
}

// Inferences

// Moves a stream on, or frees it at its end.
static bool next(eu_solutions *solutions) {
    eu_status status = refutation ? EU_DONE : eu_next(solutions);
    if (status < 0) check(status);
    if (status != EU_OK) eu_solutions_free(solutions);
    is_complete &= status == EU_OK || status == EU_DONE;
    return status == EU_OK;
}

// Resolution drops both literals. Factoring, for which `second` is NULL, has both from one clause and keeps one.
static void unify_literals(Clause *first, const Literal *left, Clause *second, const Literal *right) {
    eu_solutions *unifiers;
    check(eu_unify(context, &(eu_equation){left->atom, 0, right->atom, second ? 1 : 0}, 1, &unifiers));
    while (next(unifiers)) {
        Clause *clause = begin_clause(second ? "resolve" : "factor", first, second);
        add_instances(clause, unifiers, first, 0, left);
        if (second) add_instances(clause, unifiers, second, 1, right);
        finish_clause(clause);
    }
}

// Rewrites `target` by the equation `source`, each way round. The sides of a positive equation may be extended to
// longer sums. Those of a negative one may not, as s != t does not give s + u != t + u: it goes in as an atom.
static void paramodulate(Clause *first, const Literal *source, Clause *second, const Literal *target) {
    bool by_sides = is_positive_equation(*target);
    for (size_t ways = 0; ways < (by_sides ? 4 : 2); ways++) {
        eu_sides into = by_sides ? sides(target->atom, ways / 2) : (eu_sides){target->atom, target->atom};
        eu_solutions *overlaps;
        eu_status status = eu_overlaps(context, sides(source->atom, ways % 2), into, order, &overlaps);
        if (status == EU_ERROR_INVALID) return;  // no ordering respects one of its theories
        check(status);
        while (next(overlaps)) {
            eu_term atom, other;
            check(eu_solution_term(overlaps, 1, &atom));
            check(eu_solution_term(overlaps, 2, &other));
            if (by_sides) atom = equation(atom, other);
            // A variable side also unifies with a whole atom, which is no term.
            if (inspect(atom).symbol != inspect(target->atom).symbol) continue;
            Clause *clause = begin_clause("paramodulate", first, second);
            add_literal(clause, (Literal){target->positive, atom});
            add_instances(clause, overlaps, first, 0, source);
            add_instances(clause, overlaps, second, 1, target);
            finish_clause(clause);
        }
    }
}

static void infer(Clause *positive, Clause *other) {
    for (size_t i = 0; !positive->selected && i < positive->count; i++) {
        const Literal *source = &positive->literals[i];
        if (other->selected) unify_literals(other, other->selected, positive, source);
        if (source->atom == reflexivity || !is_positive_equation(*source)) continue;
        is_complete = false;
        for (const Literal *target = other->literals; target < other->literals + other->count; target++)
            if (!other->selected || target == other->selected) paramodulate(positive, source, other, target);
    }
}

static void factor(Clause *clause) {
    for (size_t i = 0; !clause->selected && i < clause->count; i++)
        for (size_t j = 0; j < i; j++) unify_literals(clause, &clause->literals[i], NULL, &clause->literals[j]);
}

// Simplification

// Whether the first `done` equations extend to map the rest of `general` to other literals of `special`.
static bool extends(const Clause *general, const Clause *special, eu_equation *equations, size_t done) {
    if (done == general->count) return true;
    for (size_t j = 0; j < special->count; j++) {
        bool is_free = special->literals[j].positive == general->literals[done].positive;
        for (size_t i = 0; i < done; i++) is_free &= equations[i].right != special->literals[j].atom;
        if (!is_free) continue;
        equations[done] = (eu_equation){general->literals[done].atom, 0, special->literals[j].atom, 1};
        if (matches(equations, done + 1) && extends(general, special, equations, done + 1)) return true;
    }
    return false;
}

static bool subsumes(const Clause *general, const Clause *special) {
    eu_equation equations[general->count + 1];
    return general->count <= special->count && extends(general, special, equations, 0);
}

// Adds the clause to a set of rules if it is an equation that can simplify, and otherwise gives 0.
static eu_rule add_rule(eu_rules set, const Clause *clause) {
    if (clause->count != 1 || !is_positive_equation(clause->literals[0])) return 0;
    eu_sides both = sides(clause->literals[0].atom, 0);
    eu_comparison comparison;
    eu_rule rule = 0;
    if (eu_compare(context, order, both.left, both.right, &comparison) != EU_OK) return 0;
    if (comparison == EU_GREATER) check(eu_rule_add(context, set, both.left, both.right, &rule));
    if (comparison == EU_LESS) check(eu_rule_add(context, set, both.right, both.left, &rule));
    if (comparison == EU_INCOMPARABLE && can_order_all && inspect(both.left).symbol && inspect(both.right).symbol)
        check(eu_rule_add_ordered(context, set, both.left, both.right, order, &rule));
    return rule;
}

static bool is_reducible(eu_rules set, const Clause *clause) {
    bool answer = false;
    for (size_t i = 0; !answer && i < clause->count; i++)
        check(eu_is_reducible(context, set, clause->literals[i].atom, &answer));
    return answer;
}

// Takes a clause out of the search, and puts its normal form in if `rewrites`.
static void retire(Clause *clause, bool rewrites) {
    if (clause->rule) check(eu_rule_remove(context, rules, clause->rule));
    clause->rule = 0;
    clause->state = RETIRED;
    if (!rewrites) return;
    Clause *simpler = begin_clause("rewrite", clause, NULL);
    for (size_t i = 0; i < clause->count; i++) add_literal(simpler, clause->literals[i]);
    finish_clause(simpler);
}

// The search

static Clause *choose(bool oldest) {
    static size_t first_passive;
    while (first_passive < clause_count && clauses[first_passive]->state != PASSIVE) first_passive++;
    Clause *best = first_passive < clause_count ? clauses[first_passive] : NULL;
    for (size_t i = first_passive; !oldest && i < clause_count; i++)
        if (clauses[i]->state == PASSIVE && clauses[i]->weight < best->weight) best = clauses[i];
    return best;
}

// Makes a clause active and retires those that it simplifies, unless the active ones simplify it.
static bool activate(Clause *given) {
    given->state = DELETED;
    for (size_t i = 0; i < active_count; i++)
        if (subsumes(active[i], given)) return false;
    if (is_reducible(rules, given)) return retire(given, true), false;

    eu_rules newest;
    check(eu_rules_new(context, &newest));
    given->state = ACTIVE;
    given->rule = add_rule(newest, given) ? add_rule(rules, given) : 0;
    PUSH(active, active_count, given);
    // The first is reflexivity, which stays.
    for (size_t i = 1; i + 1 < active_count; i++) {
        bool rewrites = given->rule && is_reducible(newest, active[i]);
        if (rewrites || subsumes(given, active[i])) retire(active[i], rewrites);
    }
    check(eu_rules_free(context, newest));
    size_t kept = 0;
    for (size_t i = 0; i < active_count; i++)
        if (active[i]->state == ACTIVE) active[kept++] = active[i];
    active_count = kept;
    return true;
}

static void collect_terms(void) {
    eu_term *keep = NULL;
    size_t count = 0;
    for (size_t i = 0; i < clause_count; i++)
        for (size_t j = 0; clauses[i]->state != DELETED && j < clauses[i]->count; j++)
            PUSH(keep, count, clauses[i]->literals[j].atom);
    check(eu_collect(context, keep, count));
    free(keep);
}

// Gives the problem's SZS status.
static const char *saturate(size_t limit, size_t *given_count) {
    while (!refutation) {
        Clause *given = choose(*given_count % OLDEST_EVERY == 0);
        if (!given) return !is_complete ? "GaveUp" : problem.has_conjecture ? "CounterSatisfiable" : "Satisfiable";
        if (*given_count == limit) return "ResourceOut";
        if (!activate(given)) continue;
        if (++*given_count % COLLECT_EVERY == 0) collect_terms();
        factor(given);
        for (size_t i = 0; i < active_count; i++) {
            infer(given, active[i]);
            if (active[i] != given) infer(active[i], given);
        }
    }
    return problem.has_conjecture ? "Theorem" : "Unsatisfiable";
}

static void print_term(const char *before, eu_term term) {
    const char *text;
    check(eu_print(context, term, &text));
    printf("%s%s", before, text);
}

static void print_proof(Clause *clause, size_t *steps) {
    if (clause->step) return;
    for (size_t i = 0; i < clause->parent_count; i++) print_proof(clause->parents[i], steps);
    printf("%3zu. %s", clause->step = ++*steps, clause->count ? "" : "$false");
    for (size_t i = 0; i < clause->count; i++) {
        Literal literal = clause->literals[i];
        bool is_equation = inspect(literal.atom).symbol == equals;
        if (i > 0) printf(" | ");
        print_term(literal.positive || is_equation ? "" : "~", is_equation ? argument(literal.atom, 0) : literal.atom);
        if (is_equation) print_term(literal.positive ? " = " : " != ", argument(literal.atom, 1));
    }
    printf("  [%s", clause->origin);
    for (size_t i = 0; i < clause->parent_count; i++) printf("%s%zu", i ? ", " : " ", clause->parents[i]->step);
    printf("]\n");
}

int main(int argc, char **argv) {
    const char *usage = "usage: prover [--record CALLS.eu] [--given LIMIT] [--no-cache] PROBLEM.p";
    size_t limit = 10000, given_count = 0, steps = 0;
    context = eu_context_new();
    if (argc < 2 || argv[argc - 1][0] == '-') give_up("UsageError", usage);
    for (int i = 1; i < argc - 1; i++) {
        if (!strcmp(argv[i], "--no-cache")) {
            check(eu_set(context, "cache", "off"));
        } else if (!strcmp(argv[i], "--record") && i < argc - 2) {
            check(eu_record(context, argv[++i]));
        } else if (strcmp(argv[i], "--given") || i == argc - 2 || sscanf(argv[++i], "%zu", &limit) != 1) {
            give_up("UsageError", usage);
        }
    }

    // No name in TPTP holds a tab.
    check(eu_declare(context, &(eu_theory){.kind = EU_THEORY_COMM, .symbols = {"\t="}}));
    check(eu_symbol_get(context, "\t=", 2, &equals));
    if (eu_read_tptp(context, argv[argc - 1], NULL, EU_TPTP_THEORIES, &problem) != EU_OK)
        give_up(problem.refusal, eu_error_message(context));
    check(eu_order_new(context, EU_ORDER_KBO, NULL, NULL, 0, &order));
    check(eu_rules_new(context, &rules));
    eu_term x;
    check(eu_var(context, 0, &x));
    reflexivity = equation(x, x);
    add_input(&(eu_tptp_clause){"reflexivity", "axiom", &(eu_tptp_literal){true, x, x}, 1});
    for (size_t i = 0; i < problem.count; i++) add_input(&problem.clauses[i]);

    printf("%% SZS status %s for %s\n", saturate(limit, &given_count), problem.name);
    if (refutation) print_proof(refutation, &steps);
    printf("%% %zu clauses given, %zu made\n", given_count, clause_count);

    check(eu_record(context, NULL));
    for (size_t i = 0; i < clause_count; i++) free_clause(clauses[i]);
    free(clauses);
    free(active);
    eu_context_free(context);
    return 0;
}
