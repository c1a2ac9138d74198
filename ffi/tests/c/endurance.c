// What a long run depends on. Each test takes its size, and prints what it measured.
//
//     endurance calls 10000000    memory is flat over calls with eu_collect
//     endurance rules 10000000    memory is flat while rules, index entries and orderings come and go
//     endurance contexts 100000   memory is flat over contexts made and freed
//     endurance threads 1000000   two contexts on two threads give the answers of one
//     endurance depth 1000000     every operation takes a term so deep on a 256 KB stack

#define _GNU_SOURCE
#include <inttypes.h>
#include <malloc.h>
#include <pthread.h>
#include <time.h>

#include "check.h"

static const char THEORIES[] = "theory ac +. theory group mul, inv, one. theory boolean xor, and, no, yes.";

// How much more the second half of a run may hold than the first.
enum { SLACK = 1 << 20, LARGEST_CACHE = 40 << 20 };

static size_t heap_bytes(void) {
    struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}

static eu_term app(eu_context *context, const char *name, uint32_t arity, const eu_term *args) {
    eu_symbol symbol;
    eu_term term;
    OK(eu_symbol_get(context, name, arity, &symbol));
    OK(eu_app(context, symbol, args, arity, &term));
    return term;
}

// Solves a problem whose variables, and so whose terms, no earlier number had. Gives its number of unifiers.
static uint64_t solve(eu_context *context, uint32_t number) {
    static const char *const OPERATIONS[] = {"g", "g", "g", "g", "g", "+", "mul", "xor"};
    const char *operation = OPERATIONS[number % LENGTH(OPERATIONS)];
    eu_term x, y, ground = app(context, "a", 0, NULL), value;
    OK(eu_var(context, number, &x));
    OK(eu_var(context, number + 1, &y));
    for (uint32_t bits = number >> 3 & 0xff; bits; bits >>= 1) ground = app(context, bits & 1 ? "f" : "h", 1, &ground);
    eu_equation equation = {app(context, operation, 2, (eu_term[]){x, ground}), 0,
                            app(context, operation, 2, (eu_term[]){app(context, "b", 0, NULL), y}), 1};
    eu_solutions *solutions;
    eu_status status;
    uint64_t count = 0;
    OK(eu_unify(context, &equation, 1, &solutions));
    for (; (status = eu_next(solutions)) == EU_OK; count++) {
        OK(eu_apply(solutions, equation.left, 0, &value));
        OK(eu_normalize(context, value, &value));
    }
    EXPECT(EU_DONE, status);
    eu_solutions_free(solutions);
    if (number % 1000 == 999) OK(eu_collect(context, NULL, 0));
    return count;
}

// The cache fills up to its own bound, so it is counted apart.
static void stays_flat(const char *work, uint32_t count, void (*step)(eu_context *, uint32_t)) {
    eu_context *context = context_with(THEORIES);
    size_t most[2] = {0, 0}, cache[2] = {0, 0};
    for (uint32_t number = 0; number < count; number++) {
        step(context, number);
        if (number % 1000 != 999) continue;
        size_t half = number >= count / 2, bytes = heap_bytes(), cached = statistic(context, EU_COUNT_CACHE_BYTES);
        if (bytes > most[half]) most[half] = bytes;
        if (cached > cache[half]) cache[half] = cached;
    }
    printf("%" PRIu32 " %s: at most %zu KB in the first half and %zu KB in the second, of which the cache has %zu and %zu\n",
           count, work, most[0] >> 10, most[1] >> 10, cache[0] >> 10, cache[1] >> 10);
    size_t filling = cache[1] > cache[0] ? cache[1] - cache[0] : 0;
    CHECK(most[0] > 0 && most[1] <= most[0] + SLACK + 2 * filling && cache[1] <= LARGEST_CACHE);
    eu_context_free(context);
}

static void solve_one(eu_context *context, uint32_t number) { CHECK(solve(context, number) > 0); }

static void calls(uint32_t count) { stays_flat("problems", count, solve_one); }

// The number in binary, as a term.
static eu_term numeral(eu_context *context, uint32_t number) {
    eu_term term = app(context, "a", 0, NULL);
    for (; number; number >>= 1) term = app(context, number & 1 ? "f" : "h", 1, &term);
    return term;
}

// Every tenth number replaces the oldest rule and index entry by ones never seen before. Each uses the newest.
static void rewrite_one(eu_context *context, uint32_t number) {
    enum { LIVE = 200 };
    static eu_rules rules;
    static eu_index index;
    static struct {
        eu_rule rule;
        eu_term left;
    } live[LIVE];
    if (number == 0) CHECK(eu_rules_new(context, &rules) == EU_OK && eu_index_new(context, &index) == EU_OK);
    uint32_t slot = number / 10 % LIVE;
    eu_term x, b = app(context, "b", 0, NULL), key = numeral(context, number / 10), value = numeral(context, number);
    OK(eu_var(context, 0, &x));
    if (number % 10 == 0) {
        bool was_there;
        if (live[slot].rule) {
            OK(eu_rule_remove(context, rules, live[slot].rule));
            CHECK(eu_index_remove(context, index, live[slot].left, slot, &was_there) == EU_OK && was_there);
        }
        live[slot].left = app(context, "g", 2, (eu_term[]){key, app(context, "+", 2, (eu_term[]){x, b})});
        OK(eu_rule_add(context, rules, live[slot].left, x, &live[slot].rule));
        OK(eu_index_insert(context, index, live[slot].left, slot));
    }
    eu_term redex = app(context, "g", 2, (eu_term[]){key, app(context, "+", 2, (eu_term[]){b, value})}), normal;
    eu_list found;
    bool is_found = false;
    CHECK(eu_reduce(context, rules, redex, &normal) == EU_OK && normal == value);
    OK(eu_index_find(context, index, EU_FIND_GENERALISATIONS, redex, &found));
    for (size_t i = 0; i < found.count; i++) is_found |= found.items[i] == slot;
    CHECK(is_found);
    if (number % 20 == 0) {
        eu_solutions *variants;
        int count = 0;
        OK(eu_variants(context, rules, app(context, "g", 2, (eu_term[]){key, x}), &variants));
        while (eu_next(variants) == EU_OK) count++;
        CHECK(count == 2 && eu_next(variants) == EU_DONE);
        eu_solutions_free(variants);

        eu_rules passing;
        eu_order order;
        eu_rule rule;
        OK(eu_rules_new(context, &passing));
        OK(eu_order_new(context, EU_ORDER_KBO, NULL, NULL, 0, &order));
        OK(eu_rule_add_ordered(context, passing, value, redex, order, &rule));
        CHECK(eu_reduce(context, passing, redex, &normal) == EU_OK && normal == value);
        CHECK(eu_rules_free(context, passing) == EU_OK && eu_order_free(context, order) == EU_OK);
    }
    if (number % 1000 == 999) OK(eu_collect(context, NULL, 0));
}

static void rules(uint32_t count) { stays_flat("rewrites", count, rewrite_one); }

static void contexts(uint32_t count) {
    size_t early = 0;
    for (uint32_t number = 0; number < count; number++) {
        eu_context *context = context_with(THEORIES);
        CHECK(solve(context, number) > 0);
        eu_context_free(context);
        if (number == count / 10) early = heap_bytes();
    }
    size_t late = heap_bytes();
    printf("%" PRIu32 " contexts: %zu KB after a tenth and %zu KB after all\n", count, early >> 10, late >> 10);
    // Less than the smallest allocation for each context.
    CHECK(late <= early + 8 * (size_t)count + 32768);
}

typedef struct {
    uint32_t count;
    uint64_t unifiers;
    double seconds;
} Job;

static void *work(void *data) {
    Job *job = data;
    eu_context *context = context_with(THEORIES);
    for (uint32_t number = 0; number < job->count; number++) job->unifiers += solve(context, number);
    eu_context_free(context);
    struct timespec used;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
    job->seconds = (double)used.tv_sec + 1e-9 * (double)used.tv_nsec;
    return NULL;
}

static void threads(uint32_t count) {
    Job jobs[3] = {{.count = count}, {.count = count}, {.count = count}};
    pthread_t workers[3];
    CHECK(!pthread_create(&workers[0], NULL, work, &jobs[0]) && !pthread_join(workers[0], NULL));
    for (int i = 1; i < 3; i++) CHECK(!pthread_create(&workers[i], NULL, work, &jobs[i]));
    for (int i = 1; i < 3; i++) CHECK(!pthread_join(workers[i], NULL) && jobs[i].unifiers == jobs[0].unifiers);
    printf("%" PRIu32 " problems: %.2f s of CPU time alone, %.2f s and %.2f s side by side\n", count, jobs[0].seconds,
           jobs[1].seconds, jobs[2].seconds);
}

static uint32_t depth;

// f(o(f(o(... leaf ..., b)), b)), which is `depth` deep.
static eu_term nest(eu_context *context, const char *operation, const char *leaf) {
    eu_term term = parse(context, leaf), b = parse(context, "b");
    for (uint32_t level = 0; level < depth; level += 2) {
        term = app(context, operation, 2, (eu_term[]){term, b});
        term = app(context, "f", 1, &term);
    }
    return term;
}

static void solve_deep(eu_context *context, eu_solutions *solutions, eu_term open, eu_term ground) {
    bool equal;
    OK(eu_next(solutions));
    OK(eu_apply(solutions, open, 0, &open));
    CHECK(eu_equal(context, open, ground, &equal) == EU_OK && equal);
    eu_solutions_free(solutions);
}

static void *use_deep_terms(void *operation) {
    eu_context *context = eu_context_new();
    OK(eu_record(context, "/dev/null"));
    OK(eu_run(context, THEORIES, NULL));
    eu_term open = nest(context, operation, "X0"), ground = nest(context, operation, "a"), term;
    eu_equation equation = {open, 0, ground, 1};
    eu_solutions *solutions;
    const char *text;
    bool answer;

    OK(eu_substitute(context, open, (uint32_t[]){0}, (eu_term[]){parse(context, "a")}, 1, &term));
    CHECK(term == ground);
    OK(eu_normalize(context, open, &term));
    CHECK(eu_equal(context, open, term, &answer) == EU_OK && answer);
    OK(eu_print(context, open, &text));
    CHECK(parse(context, text) == open);
    char *statement;
    CHECK(asprintf(&statement, "normalize %s. unify Y = %s.", text, text) > 0);
    OK(eu_run(context, statement, &text));
    CHECK(strlen(text) > depth && !strstr(text, "\"limit\""));
    free(statement);

    OK(eu_unify(context, &equation, 1, &solutions));
    solve_deep(context, solutions, open, ground);
    OK(eu_match(context, &equation, 1, &solutions));
    solve_deep(context, solutions, open, ground);
    eu_equation cycle = {parse(context, "X0"), 0, open, 0};
    CHECK(eu_unifiable(context, &cycle, 1, &answer) == EU_OK && !answer);
    CHECK(eu_matches(context, &equation, 1, &answer) == EU_OK && answer);
    CHECK(eu_is_instance(context, &ground, &open, 1, &answer) == EU_OK && answer);

    // A million levels of two terms give entailment four million classes, which is past the default limit.
    eu_entailment entailment;
    OK(eu_set(context, "max_memory", "8192"));
    OK(eu_assume(context, parse(context, "a"), parse(context, "c"), 1));
    CHECK(eu_entails(context, ground, nest(context, operation, "c"), &entailment) == EU_OK && entailment.follows);

    eu_symbol plus;
    OK(eu_symbol_get(context, "+", 2, &plus));
    eu_equation part = {parse(context, "c"), 0, app(context, "+", 2, (eu_term[]){ground, parse(context, "c")}), 1};
    OK(eu_match_part(context, plus, &part, &solutions));
    OK(eu_next(solutions));
    OK(eu_rest(solutions, &term));
    CHECK(eu_equal(context, term, ground, &answer) == EU_OK && answer);
    eu_solutions_free(solutions);

    eu_rules set;
    eu_rule rule;
    eu_index index;
    eu_list found;
    OK(eu_rules_new(context, &set));
    OK(eu_rule_add(context, set, parse(context, "a"), parse(context, "c"), &rule));
    OK(eu_reduce(context, set, ground, &term));
    CHECK(eu_equal(context, term, nest(context, operation, "c"), &answer) == EU_OK && answer);
    OK(eu_index_new(context, &index));
    OK(eu_index_insert(context, index, open, 7));
    CHECK(eu_index_find(context, index, EU_FIND_GENERALISATIONS, ground, &found) == EU_OK && found.count == 1);
    OK(eu_index_free(context, index));
    if (!strcmp(operation, "g") || !strcmp(operation, "+")) {
        eu_order order;
        eu_comparison comparison;
        for (eu_order_kind kind = EU_ORDER_RPO; kind <= EU_ORDER_KBO; kind++) {
            OK(eu_order_new(context, kind, NULL, NULL, 0, &order));
            CHECK(eu_compare(context, order, open, cycle.left, &comparison) == EU_OK && comparison == EU_GREATER);
        }
    }

    OK(eu_collect(context, &ground, 1));
    CHECK(statistic(context, EU_COUNT_TERMS) >= depth);
    OK(eu_record(context, NULL));
    eu_context_free(context);
    return NULL;
}

static void deep_terms(uint32_t levels) {
    static char *const OPERATIONS[] = {"g", "+", "mul", "xor"};
    pthread_attr_t small_stack;
    pthread_t worker;
    depth = levels;
    CHECK(!pthread_attr_init(&small_stack) && !pthread_attr_setstacksize(&small_stack, 256 << 10));
    for (size_t i = 0; i < LENGTH(OPERATIONS); i++) {
        clock_t start = clock();
        CHECK(!pthread_create(&worker, &small_stack, use_deep_terms, OPERATIONS[i]) && !pthread_join(worker, NULL));
        printf("depth %" PRIu32 " through %s: %.2f s\n", depth, OPERATIONS[i],
               (double)(clock() - start) / CLOCKS_PER_SEC);
        fflush(stdout);
    }
}

int main(int argc, char **argv) {
    static const struct {
        const char *name;
        void (*run)(uint32_t);
    } TESTS[] = {
        {"calls", calls}, {"rules", rules}, {"contexts", contexts}, {"threads", threads}, {"depth", deep_terms},
    };
    for (size_t i = 0; argc == 3 && i < LENGTH(TESTS); i++) {
        if (strcmp(argv[1], TESTS[i].name)) continue;
        TESTS[i].run((uint32_t)strtoul(argv[2], NULL, 10));
        return 0;
    }
    fputs("usage: endurance calls|rules|contexts|threads|depth SIZE\n", stderr);
    return 2;
}
