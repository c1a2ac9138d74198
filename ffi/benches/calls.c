// The cost of one call through the C interface, on terms that are already built. ./run builds and runs it.
// An argument keeps only the rows whose name holds it.
//
// Each time is the best of several rounds: CPU time, except for Maude, where it is the wall time of a round trip.

#define _GNU_SOURCE
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "../tests/c/check.h"

// A second of rounds, so that a busy moment on a shared machine does not decide a figure.
enum { ROUNDS = 200 };
static const double ROUND_NANOSECONDS = 5e6;

// Allocations, counted in front of glibc's allocator

static size_t allocations;

void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t);
void *__libc_memalign(size_t, size_t);

void *malloc(size_t size) { return allocations++, __libc_malloc(size); }
void *calloc(size_t count, size_t size) { return allocations++, __libc_calloc(count, size); }
void *realloc(void *old, size_t size) { return allocations++, __libc_realloc(old, size); }
int posix_memalign(void **out, size_t align, size_t size) {
    return allocations++, !(*out = __libc_memalign(align, size));
}

// Timing

typedef struct {
    double nanoseconds, allocations;
} Cost;

static double now(clockid_t clock) {
    struct timespec time;
    clock_gettime(clock, &time);
    return 1e9 * (double)time.tv_sec + (double)time.tv_nsec;
}

static Cost measure(clockid_t clock, size_t (*call)(const void *), const void *problem) {
    Cost best = {1e18, 0};
    for (size_t round = 0, calls = 1; round < ROUNDS;) {
        size_t before = allocations;
        double start = now(clock);
        for (size_t i = 0; i < calls; i++) call(problem);
        double time = now(clock) - start;
        if (time < ROUND_NANOSECONDS && round == 0) {
            calls *= 2;
            continue;
        }
        if (time / calls < best.nanoseconds) best = (Cost){time / calls, (double)(allocations - before) / calls};
        round++;
    }
    return best;
}

// A plain unifier for free symbols, as a prover would write it: recursion, a trail and an occurs check

enum { MOST_ARGS = 4, MOST_VARIABLES = 16 };

typedef struct Node {
    uint32_t symbol, variable, count;
    const struct Node *args[MOST_ARGS];
} Node;

typedef struct {
    const Node *node;
    uint32_t scope;
} Bound;

static Bound bindings[2][MOST_VARIABLES], *trail[2 * MOST_VARIABLES];
static size_t trail_length;

static const Node *to_node(eu_context *context, eu_term term) {
    static Node nodes[512];
    static size_t used;
    eu_view view;
    OK(eu_inspect(context, term, &view));
    CHECK(used < LENGTH(nodes) && view.count <= MOST_ARGS && view.variable < MOST_VARIABLES);
    Node *node = &nodes[used++];
    *node = (Node){.symbol = view.symbol, .variable = view.variable, .count = (uint32_t)view.count};
    for (size_t i = 0; i < view.count; i++) {
        eu_term argument;
        OK(eu_argument(context, term, i, &argument));
        node->args[i] = to_node(context, argument);
    }
    return node;
}

static Bound follow(Bound term) {
    while (!term.node->symbol && bindings[term.scope][term.node->variable].node)
        term = bindings[term.scope][term.node->variable];
    return term;
}

static bool occurs(const Bound *slot, Bound term) {
    term = follow(term);
    if (!term.node->symbol) return slot == &bindings[term.scope][term.node->variable];
    for (uint32_t i = 0; i < term.node->count; i++)
        if (occurs(slot, (Bound){term.node->args[i], term.scope})) return true;
    return false;
}

static bool bind(Bound variable, Bound term) {
    Bound *slot = &bindings[variable.scope][variable.node->variable];
    if (occurs(slot, term)) return !term.node->symbol;
    *slot = term;
    trail[trail_length++] = slot;
    return true;
}

static bool unify(Bound left, Bound right) {
    left = follow(left), right = follow(right);
    if (left.node == right.node && left.scope == right.scope) return true;
    if (!left.node->symbol) return bind(left, right);
    if (!right.node->symbol) return bind(right, left);
    if (left.node->symbol != right.node->symbol) return false;
    for (uint32_t i = 0; i < left.node->count; i++)
        if (!unify((Bound){left.node->args[i], left.scope}, (Bound){right.node->args[i], right.scope})) return false;
    return true;
}

__attribute__((noipa)) static size_t call_plain(const void *problem) {
    const Bound *sides = problem;
    bool solved = unify(sides[0], sides[1]);
    while (trail_length > 0) trail[--trail_length]->node = NULL;
    return solved;
}

// eunify

typedef struct {
    eu_context *context;
    eu_equation equation;
} Problem;

static size_t call_first(const void *data) {
    const Problem *problem = data;
    eu_solutions *solutions;
    if (eu_unify(problem->context, &problem->equation, 1, &solutions) != EU_OK) abort();
    bool solved = eu_next(solutions) == EU_OK;
    eu_solutions_free(solutions);
    return solved;
}

static size_t call_unifiable(const void *data) {
    const Problem *problem = data;
    bool solvable;
    if (eu_unifiable(problem->context, &problem->equation, 1, &solvable) != EU_OK) abort();
    return solvable;
}

// Builds every unifier, as Maude's reply does.
static size_t call_all(const void *data) {
    const Problem *problem = data;
    eu_solutions *solutions;
    eu_status status;
    eu_term value;
    size_t count = 0;
    OK(eu_unify(problem->context, &problem->equation, 1, &solutions));
    for (; (status = eu_next(solutions)) == EU_OK; count++) {
        OK(eu_apply(solutions, problem->equation.left, problem->equation.left_scope, &value));
        OK(eu_apply(solutions, problem->equation.right, problem->equation.right_scope, &value));
    }
    EXPECT(EU_DONE, status);
    eu_solutions_free(solutions);
    return count;
}

typedef struct {
    const char *name, *theory, *left, *right, *maude;
} Row;

static size_t call_in_new_context(const void *data) {
    const Row *row = data;
    eu_context *context = context_with(row->theory);
    size_t count = call_all(&(Problem){context, apart(context, row->left, row->right)});
    eu_context_free(context);
    return count;
}

// Maude

static const char MAUDE_MODULE[] =
    "set show timing off . set show command off . fmod M is sort S . ops a b c z o : -> S . op f : S -> S . "
    "op i : S -> S . ops p m x : S S -> S [assoc comm] . vars X Y Z W : S . "
    "eq x(X, o) = X [variant] . eq x(X, X) = o [variant] . eq x(X, X, Y) = Y [variant] . "
    "eq m(X, z) = X [variant] . eq m(X, i(X)) = z [variant] . eq m(X, i(X), Y) = Y [variant] . "
    "eq i(i(X)) = X [variant] . eq i(z) = z [variant] . eq m(i(X), i(Y)) = i(m(X, Y)) [variant] . "
    "eq m(i(m(X, Y)), Y) = i(X) [variant] . eq i(m(i(X), Y)) = m(X, i(Y)) [variant] . "
    "eq m(i(X), i(Y), Z) = m(i(m(X, Y)), Z) [variant] . eq m(i(m(X, Y)), Y, Z) = m(i(X), Z) [variant] . endfm "
    "unify a =? a .\n";

static int to_maude[2], from_maude[2];
static char reply[1 << 16];

static bool read_to_prompt(void) {
    static const char prompt[] = "Maude> ";
    for (size_t length = 0;;) {
        ssize_t got = read(from_maude[0], reply + length, sizeof reply - 1 - length);
        if (got <= 0) return false;
        reply[length += (size_t)got] = '\0';
        if (length >= strlen(prompt) && !strcmp(reply + length - strlen(prompt), prompt)) return true;
    }
}

static size_t call_maude(const void *command) {
    CHECK(write(to_maude[1], command, strlen(command)) == (ssize_t)strlen(command) && read_to_prompt());
    return strstr(reply, "Unifier") != NULL;
}

static bool start_maude(void) {
    CHECK(!pipe(to_maude) && !pipe(from_maude));
    if (fork() == 0) {
        dup2(to_maude[0], STDIN_FILENO);
        dup2(from_maude[1], STDOUT_FILENO);
        close(to_maude[1]);
        execlp("maude", "maude", "-no-banner", "-no-advise", "-no-wrap", "-no-tecla", "-no-ansi-color",
               "-interactive", NULL);
        _exit(127);
    }
    close(to_maude[0]);
    close(from_maude[1]);
    if (!read_to_prompt()) return false;
    // Maude may prompt between the commands of one line.
    for (call_maude(MAUDE_MODULE); !strstr(reply, "Unifier");) CHECK(read_to_prompt());
    return true;
}

// The tables

// A row without a right side is a term against itself.
static const Row SYNTACTIC[] = {
    {"clash at the top", "", "p(X0, f(a))", "q(X0, f(a))", NULL},
    {"clash below", "", "p(X0, g(f(X1), a))", "p(f(X0), g(f(b), b))", NULL},
    {"term against itself", "", "p(X0, g(f(X1), a))", NULL, NULL},
    {"one binding", "", "p(X0, a)", "p(f(b), a)", NULL},
    {"three bindings", "", "p(X0, g(X1, f(X0)))", "p(f(X0), g(a, X1))", NULL},
    {"occurs check", "", "p(X0, X0)", "p(X0, f(X0))", NULL},
    {"six bindings", "", "r(g(X0, f(X1)), g(X2, X0), f(f(X3)), X1)",
     "r(g(f(X0), X1), g(a, f(b)), f(X2), g(X3, X0))", NULL},
};

static const Row THEORIES[] = {
    {"ac, 2 unifiers", "theory ac +.", "X0 + a", "X0 + b", "unify p(X, a) =? p(Y, b) .\n"},
    {"ac, 7 unifiers", "theory ac +.", "X0 + X1", "X0 + X1", "unify p(X, Y) =? p(Z, W) .\n"},
    {"ac under f", "theory ac +.", "f(X0 + f(X1))", "f(a + f(b) + X0)", "unify f(p(X, f(Y))) =? f(p(a, f(b), Z)) .\n"},
    {"xor", "theory xor +, 0.", "X0 + a", "b + c", "variant unify x(X, a) =? x(b, c) .\n"},
    {"group", "theory group +, -, 0.", "X0 + a", "b - c", "variant unify m(X, a) =? m(b, i(c)) .\n"},
    // Maude has no Boolean unification, so this stands beside its cheapest round trip above.
    {"boolean", "theory boolean +, *, 0, 1.", "X0 * a + X1", "X0 * b", "unify p(X, a) =? p(Y, b) .\n"},
};

static const char *wanted = "";

static void syntactic_table(void) {
    printf("\n%-22s %10s %7s %10s %7s %13s\n", "free symbols", "eunify ns", "allocs", "plain ns", "ratio",
           "unifiable ns");
    for (const Row *row = SYNTACTIC; row < SYNTACTIC + LENGTH(SYNTACTIC); row++) {
        if (!strstr(row->name, wanted)) continue;
        eu_context *context = context_with(row->theory);
        Problem problem = {context, apart(context, row->left, row->right ? row->right : row->left)};
        problem.equation.right_scope = row->right != NULL;
        Bound sides[2] = {{to_node(context, problem.equation.left), 0}, {to_node(context, problem.equation.right), 1}};
        if (!row->right) sides[1] = sides[0];
        CHECK(call_first(&problem) == call_plain(sides) && call_unifiable(&problem) == call_plain(sides));
        Cost ours = measure(CLOCK_THREAD_CPUTIME_ID, call_first, &problem);
        Cost plain = measure(CLOCK_THREAD_CPUTIME_ID, call_plain, sides);
        Cost question = measure(CLOCK_THREAD_CPUTIME_ID, call_unifiable, &problem);
        printf("%-22s %10.1f %7.1f %10.1f %7.1f %13.1f\n", row->name, ours.nanoseconds, ours.allocations,
               plain.nanoseconds, ours.nanoseconds / plain.nanoseconds, question.nanoseconds);
        eu_context_free(context);
    }
}

static void theory_table(void) {
    bool has_maude = start_maude();
    printf("\n%-22s %10s %7s %12s %7s %10s %13s\n", "all unifiers", "eunify ns", "allocs", "no cache ns", "allocs",
           "Maude ns", "Maude/eunify");
    for (const Row *row = THEORIES; row < THEORIES + LENGTH(THEORIES); row++) {
        if (!strstr(row->name, wanted)) continue;
        eu_context *context = context_with(row->theory);
        Problem problem = {context, apart(context, row->left, row->right)};
        CHECK(call_all(&problem) > 0 && (!has_maude || call_maude(row->maude)));
        Cost cached = measure(CLOCK_THREAD_CPUTIME_ID, call_all, &problem);
        OK(eu_set(context, "cache", "off"));
        Cost uncached = measure(CLOCK_THREAD_CPUTIME_ID, call_all, &problem);
        printf("%-22s %10.0f %7.1f %12.0f %7.1f", row->name, cached.nanoseconds, cached.allocations,
               uncached.nanoseconds, uncached.allocations);
        if (has_maude) {
            double trip = measure(CLOCK_MONOTONIC, call_maude, row->maude).nanoseconds;
            printf(" %10.0f %13.1f\n", trip, trip / cached.nanoseconds);
        } else {
            printf("   Maude is not installed\n");
        }
        eu_context_free(context);
    }
    close(to_maude[1]);
    wait(NULL);
}

// It runs first, so that the cold column holds whatever a process does only once.
static void context_table(void) {
    printf("%-22s %10s %10s %7s\n", "new context and call", "cold us", "warm us", "allocs");
    const Row *rows[] = {&SYNTACTIC[3], &THEORIES[0], &THEORIES[4], &THEORIES[5]};
    for (size_t i = 0; i < LENGTH(rows); i++) {
        if (!strstr(rows[i]->name, wanted)) continue;
        double start = now(CLOCK_THREAD_CPUTIME_ID);
        CHECK(call_in_new_context(rows[i]) > 0);
        double cold = now(CLOCK_THREAD_CPUTIME_ID) - start;
        Cost warm = measure(CLOCK_THREAD_CPUTIME_ID, call_in_new_context, rows[i]);
        printf("%-22s %10.1f %10.1f %7.0f\n", rows[i]->name, cold / 1e3, warm.nanoseconds / 1e3, warm.allocations);
    }
}

int main(int argc, char **argv) {
    if (argc > 1) wanted = argv[1];
    context_table();
    syntactic_table();
    theory_table();
    return 0;
}
