// A given-clause resolution prover that leaves all reasoning about theories to eunify.
//
//     cc -O2 prover.c tptp.c $(pkg-config --cflags --libs eunify) -o prover
//     ./prover [--record CALLS.eu] [--given LIMIT] [--no-cache] PROBLEM.p
//
// A clause with negative literals resolves only on its heaviest one, and only with positive clauses, which are
// also factored. That is complete, so saturation proves a problem satisfiable.

#include "prover.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// One given clause in OLDEST_EVERY is the oldest, and the others are the lightest.
enum { OLDEST_EVERY = 5, COLLECT_EVERY = 64 };

#define NONE SIZE_MAX

typedef struct {
    enum { PASSIVE, ACTIVE, RETIRED, DELETED } state;
    Literal *literals;
    size_t count;
    size_t selected;  // NONE in a positive clause
    uint64_t weight;
    char *name;         // of an input clause
    size_t parents[2];  // NONE where there is none
    size_t step;        // its number in the proof, or 0
} Clause;

static eu_context *context;
static Clause **clauses;
static size_t clause_count;
static size_t *active;
static size_t active_count;
static size_t refutation = NONE;
static bool lost_unifiers;

void die(const char *format, ...) {
    va_list args;
    va_start(args, format);
    vfprintf(stderr, format, args);
    va_end(args);
    fputc('\n', stderr);
    exit(2);
}

void *resize(void *items, size_t count, size_t size) {
    if (!(items = realloc(items, count * size + 1))) die("out of memory");
    return items;
}

static void check(eu_status status) {
    if (status != EU_OK) die("eunify: %s", eu_error_message(context));
}

// Clauses

// Symbols and variables in the term, each copy counted.
static uint64_t weigh(eu_term term) {
    eu_view view;
    check(eu_inspect(context, term, &view));
    uint64_t weight = 1;
    for (size_t position = 0; position < view.count; position++) {
        eu_term argument;
        uint64_t copies;
        check(eu_argument(context, term, position, &argument));
        check(eu_multiplicity(context, term, position, &copies));
        weight += copies * weigh(argument);
    }
    return weight;
}

static Clause *begin_clause(size_t room, size_t first_parent, size_t second_parent) {
    Clause *clause = resize(NULL, 1, sizeof *clause);
    *clause = (Clause){.selected = NONE, .parents = {first_parent, second_parent}};
    clause->literals = resize(NULL, room, sizeof *clause->literals);
    return clause;
}

static void free_clause(Clause *clause) {
    free(clause->literals);
    free(clause->name);
    free(clause);
}

// Adds the literals but `omitted` under the current unifier. Normal forms make equal atoms the same handle.
static void add_instances(Clause *clause, eu_solutions *unifier, const Literal *literals, size_t count,
                          uint32_t scope, size_t omitted) {
    for (size_t i = 0; i < count; i++) {
        if (i == omitted) continue;
        Literal literal = literals[i];
        check(eu_apply(unifier, literal.atom, scope, &literal.atom));
        check(eu_normalize(context, literal.atom, &literal.atom));
        bool is_new = true;
        for (size_t j = 0; j < clause->count; j++) {
            if (clause->literals[j].atom != literal.atom) continue;
            is_new = false;
            if (clause->literals[j].positive != literal.positive) clause->state = DELETED;
        }
        if (is_new) clause->literals[clause->count++] = literal;
    }
}

// Keeps a clause unless it is a tautology.
static void finish_clause(Clause *clause) {
    if (clause->state == DELETED || refutation != NONE) {
        free_clause(clause);
        return;
    }
    uint64_t heaviest = 0;
    for (size_t i = 0; i < clause->count; i++) {
        uint64_t weight = weigh(clause->literals[i].atom);
        clause->weight += weight;
        if (!clause->literals[i].positive && weight > heaviest) {
            heaviest = weight;
            clause->selected = i;
        }
    }
    if (clause->count == 0) refutation = clause_count;
    if ((clause_count & (clause_count - 1)) == 0) clauses = resize(clauses, 2 * clause_count + 1, sizeof *clauses);
    clauses[clause_count++] = clause;
}

static void add_input(const char *name, const Literal *literals, size_t count) {
    Clause *clause = begin_clause(count, NONE, NONE);
    clause->name = strcpy(resize(NULL, strlen(name) + 1, 1), name);
    // The unifier of no equations numbers the variables from 0.
    eu_solutions *identity;
    check(eu_unify(context, NULL, 0, &identity));
    check(eu_next(identity));
    add_instances(clause, identity, literals, count, 0, NONE);
    eu_solutions_free(identity);
    finish_clause(clause);
}

// Inferences

// Unifies literal `i` of one clause with literal `j` of the other. Resolution drops both. Factoring, for which
// `second` is NONE, takes both from the first clause and keeps one.
static void infer(size_t first, size_t i, size_t second, size_t j) {
    const Clause *left = clauses[first], *right = second == NONE ? left : clauses[second];
    eu_equation equation = {left->literals[i].atom, 0, right->literals[j].atom, second == NONE ? 0 : 1};
    eu_solutions *unifiers;
    check(eu_unify(context, &equation, 1, &unifiers));
    eu_status status = EU_OK;
    while (refutation == NONE && (status = eu_next(unifiers)) == EU_OK) {
        Clause *clause = begin_clause(left->count + right->count, first, second);
        add_instances(clause, unifiers, left->literals, left->count, 0, i);
        if (second != NONE) add_instances(clause, unifiers, right->literals, right->count, 1, j);
        finish_clause(clause);
    }
    if (status < 0) check(status);
    lost_unifiers |= status == EU_INCOMPLETE || status == EU_LIMIT;
    eu_solutions_free(unifiers);
}

static void resolve(size_t rule, size_t positive) {
    if (clauses[rule]->selected == NONE || clauses[positive]->selected != NONE) return;
    for (size_t j = 0; j < clauses[positive]->count; j++) infer(rule, clauses[rule]->selected, positive, j);
}

static void factor(size_t positive) {
    if (clauses[positive]->selected != NONE) return;
    for (size_t i = 0; i < clauses[positive]->count; i++)
        for (size_t j = 0; j < i; j++) infer(positive, i, NONE, j);
}

// Subsumption

// Whether the first `done` equations extend to map the rest of `general` to other literals of `special`.
static bool extends(const Clause *general, const Clause *special, eu_equation *equations, size_t done) {
    if (done == general->count) return true;
    for (size_t j = 0; j < special->count; j++) {
        bool is_free = special->literals[j].positive == general->literals[done].positive;
        for (size_t i = 0; i < done; i++) is_free &= equations[i].right != special->literals[j].atom;
        if (!is_free) continue;
        equations[done] = (eu_equation){general->literals[done].atom, 0, special->literals[j].atom, 1};
        // An undecided match keeps the clause, which is safe.
        bool matches = false;
        eu_status status = eu_matches(context, equations, done + 1, &matches);
        if (status < 0) check(status);
        if (matches && extends(general, special, equations, done + 1)) return true;
    }
    return false;
}

static bool subsumes(const Clause *general, const Clause *special) {
    if (general->count > special->count) return false;
    eu_equation equations[general->count + 1];
    return extends(general, special, equations, 0);
}

// The search

static size_t choose(bool oldest) {
    static size_t first_passive;
    while (first_passive < clause_count && clauses[first_passive]->state != PASSIVE) first_passive++;
    if (first_passive == clause_count) return NONE;
    size_t best = first_passive;
    for (size_t i = best; !oldest && i < clause_count; i++)
        if (clauses[i]->state == PASSIVE && clauses[i]->weight < clauses[best]->weight) best = i;
    return best;
}

// Makes a clause active and retires those that it subsumes, unless it is subsumed itself.
static bool activate(size_t given) {
    clauses[given]->state = DELETED;
    for (size_t i = 0; i < active_count; i++)
        if (subsumes(clauses[active[i]], clauses[given])) return false;
    size_t kept = 0;
    for (size_t i = 0; i < active_count; i++) {
        if (subsumes(clauses[given], clauses[active[i]])) {
            clauses[active[i]]->state = RETIRED;
        } else {
            active[kept++] = active[i];
        }
    }
    active = resize(active, active_count = kept + 1, sizeof *active);
    active[kept] = given;
    clauses[given]->state = ACTIVE;
    return true;
}

static void collect_terms(void) {
    size_t count = 0;
    for (size_t i = 0; i < clause_count; i++) count += clauses[i]->count;
    eu_term *keep = resize(NULL, count, sizeof *keep);
    count = 0;
    for (size_t i = 0; i < clause_count; i++)
        for (size_t j = 0; clauses[i]->state != DELETED && j < clauses[i]->count; j++)
            keep[count++] = clauses[i]->literals[j].atom;
    check(eu_collect(context, keep, count));
    free(keep);
}

// Gives the problem's SZS status.
static const char *saturate(size_t limit, size_t *given_count) {
    while (refutation == NONE) {
        size_t given = choose(*given_count % OLDEST_EVERY == 0);
        if (given == NONE) return lost_unifiers ? "GaveUp" : "Satisfiable";
        if (*given_count == limit) return "ResourceOut";
        if (!activate(given)) continue;
        if (++*given_count % COLLECT_EVERY == 0) collect_terms();
        factor(given);
        for (size_t i = 0; i < active_count; i++) {
            resolve(given, active[i]);
            resolve(active[i], given);
        }
    }
    return "Unsatisfiable";
}

static void print_proof(Clause *clause, size_t *steps) {
    if (clause->step) return;
    for (int i = 0; i < 2; i++)
        if (clause->parents[i] != NONE) print_proof(clauses[clause->parents[i]], steps);
    printf("%3zu. %s", clause->step = ++*steps, clause->count ? "" : "$false");
    for (size_t i = 0; i < clause->count; i++) {
        const char *text;
        check(eu_print(context, clause->literals[i].atom, &text));
        printf("%s%s%s", i ? " | " : "", clause->literals[i].positive ? "" : "~", text);
    }
    if (clause->name) {
        printf("  [%s]\n", clause->name);
    } else if (clause->parents[1] == NONE) {
        printf("  [factor %zu]\n", clauses[clause->parents[0]]->step);
    } else {
        printf("  [resolve %zu, %zu]\n", clauses[clause->parents[0]]->step, clauses[clause->parents[1]]->step);
    }
}

int main(int argc, char **argv) {
    const char *usage = "usage: prover [--record CALLS.eu] [--given LIMIT] [--no-cache] PROBLEM.p";
    size_t limit = 10000, given_count = 0, steps = 0;
    context = eu_context_new();
    if (argc < 2 || argv[argc - 1][0] == '-') die(usage);
    for (int i = 1; i < argc - 1; i++) {
        if (!strcmp(argv[i], "--no-cache")) {
            check(eu_set(context, "cache", "off"));
        } else if (!strcmp(argv[i], "--record") && i < argc - 2) {
            check(eu_record(context, argv[++i]));
        } else if (strcmp(argv[i], "--given") || i == argc - 2 || sscanf(argv[++i], "%zu", &limit) != 1) {
            die(usage);
        }
    }

    read_problem(context, argv[argc - 1], add_input);
    printf("%% SZS status %s\n", saturate(limit, &given_count));
    if (refutation != NONE) print_proof(clauses[refutation], &steps);
    printf("%% %zu clauses given, %zu made\n", given_count, clause_count);

    check(eu_record(context, NULL));
    for (size_t i = 0; i < clause_count; i++) free_clause(clauses[i]);
    free(clauses);
    free(active);
    eu_context_free(context);
    return 0;
}
