// Turns bytes into calls of the C interface, legal and not, and checks what must hold of any answer.
// seeded.c and the fuzzer supply the bytes. With EUNIFY_RECORD=FILE the calls are recorded there.

#include "check.h"

enum { TERMS = 24, STREAMS = 4, MOST_EQUATIONS = 3, RULES = 4, ENTRIES = 8 };

typedef struct {
    eu_solutions *solutions;
    eu_equation equations[MOST_EQUATIONS];
    size_t count;
    enum { UNIFY, MATCH, MATCH_PART } kind;
    bool has_solved, is_done;
} Stream;

typedef struct {
    const uint8_t *bytes, *end;
    eu_context *context;
    eu_term terms[TERMS];
    eu_term freed;  // 0, or a handle that a collection freed
    Stream streams[STREAMS];
    eu_rules rules;
    eu_rule added[RULES];
    eu_order order;
    eu_index index;
    eu_term entries[ENTRIES];  // 0, or the term that its position is filed under
    bool only_unifies;  // in one run of four, and then in the commutative theories alone
    unsigned calls_until_stop;
    uint64_t checked;
} Tester;

static const char *const THEORIES[][10] = {
    {"theory ac p.", "theory acu p, z.", "theory acui p, z.", "theory group p, h, z.", "theory xor p, z.",
     "theory acu p, z with homs h.", "theory group p, i, z with commuting h.", "theory xor p, z with involution h.",
     "theory group p, h, z with exponent 6.", "theory acui p, z with commuting h."},
    {"theory comm q.", "theory ac q.", "theory acu q, e.", "theory boolean q, g, e, b.", "theory xor q, e.",
     "theory group q, i2, e with homs k, f.", "theory acui q, e.", "theory acu q, e with involution k.",
     "theory group q, i2, e with commuting k with relations k^2 - 2.", ""},
};

// In some runs, these take the place of the second theory.
static const char *const MORE_THEORIES[] = {
    "theory assoc q.",  "theory au q, e.",        "theory aci q.",           "theory cu q, e.",
    "theory unit q, e.", "theory left_unit q, e.", "theory right_unit q, e.", "theory boolean_algebra q, g, k, e, b.",
};

static const struct {
    const char *name;
    uint32_t arity;
} SYMBOLS[] = {{"p", 2}, {"p", 2}, {"p", 2}, {"q", 2}, {"q", 2}, {"g", 2}, {"h", 1}, {"k", 1},
               {"f", 1}, {"z", 0}, {"e", 0}, {"a", 0}, {"b", 0}, {"c", 0}, {"|", 2}, {"~", 1}};

// Steps, time and memory always have a bound, so that any sequence of calls ends soon.
static const char *const SETTINGS[][2] = {
    {"max_steps", "0"},  {"max_steps", "7"},      {"max_steps", "300"},       {"max_steps", "20000"},
    {"max_memory", "0"}, {"max_memory", "1"},     {"max_memory", "4"},        {"max_memory", "4"},
    {"minimal", "on"},   {"minimal", "off"},      {"max_solutions", "2"},     {"max_solutions", "none"},
    {"cache", "off"},    {"cache", "on"},         {"boolean", "elimination"}, {"boolean", "lowenheim"},
    {"timeout", "0"},    {"timeout", "0.2"},      {"degree_bound", "1"},      {"max_steps", "20000"},
};

static unsigned draw(Tester *tester, unsigned below) {
    return tester->bytes < tester->end ? *tester->bytes++ % below : 0;
}

static eu_term draw_term(Tester *tester) {
    unsigned choice = draw(tester, 256);
    if (choice == 255) return tester->freed;
    if (choice == 254) return tester->terms[0] ^ UINT64_C(1) << draw(tester, 64);
    return tester->terms[choice % TERMS];
}

// Whether a call succeeded. It may be refused, but not by a fault of the library's.
static bool succeeds(Tester *tester, eu_status status) {
    if (status == EU_ERROR_INTERNAL) fprintf(stderr, "%s\n", eu_error_message(tester->context));
    CHECK(status > EU_ERROR_IO && status <= EU_LIMIT);
    return status == EU_OK;
}

// Whether a call that must not be refused got past the limits.
static bool finishes(Tester *tester, eu_status status) {
    if (status < 0) fprintf(stderr, "%s\n", eu_error_message(tester->context));
    CHECK(status >= 0);
    return status == EU_OK;
}

static void check_equal(Tester *tester, eu_term left, eu_term right) {
    bool equal;
    if (!finishes(tester, eu_equal(tester->context, left, right, &equal))) return;
    CHECK(equal);
    tester->checked++;
}

static eu_symbol draw_symbol(Tester *tester, size_t *arity) {
    size_t choice = draw(tester, LENGTH(SYMBOLS));
    eu_symbol symbol = 0;
    succeeds(tester, eu_symbol_get(tester->context, SYMBOLS[choice].name, *arity = SYMBOLS[choice].arity, &symbol));
    return symbol;
}

static void build(Tester *tester) {
    eu_context *context = tester->context;
    eu_term args[3], *out = &tester->terms[draw(tester, TERMS)];
    size_t arity;
    eu_symbol symbol = draw_symbol(tester, &arity);
    for (size_t i = 0; i < LENGTH(args); i++) args[i] = draw_term(tester);
    unsigned number = draw(tester, 256);
    uint64_t copies[] = {number % 4, number < 250 ? 2 : UINT64_MAX >> (number - 250)};
    uint32_t variables[] = {number % 5, number / 5 % 5};
    switch (draw(tester, 12)) {
    case 0:
    case 1: succeeds(tester, eu_var(context, number < 250 ? number % 5 : UINT32_MAX - 1 - number % 2, out)); break;
    case 2: succeeds(tester, eu_app(context, symbol, args, number % 4, out)); break;
    case 3: succeeds(tester, eu_app_repeated(context, symbol, args, copies, 2, out)); break;
    case 4: succeeds(tester, eu_substitute(context, args[2], variables, args, 2, out)); break;
    case 5:
        succeeds(tester, eu_multiplicity(context, args[0], number % 3, copies));
        succeeds(tester, eu_argument(context, args[0], number % 3, out));
        break;
    default: succeeds(tester, eu_app(context, symbol, args, arity, out));
    }
}

static void normalize_and_print(Tester *tester) {
    eu_term term = draw_term(tester), normal, again;
    const char *text;
    if (!succeeds(tester, eu_normalize(tester->context, term, &normal))) return;
    check_equal(tester, term, normal);
    if (finishes(tester, eu_normalize(tester->context, normal, &again))) CHECK(again == normal);
    if (finishes(tester, eu_print(tester->context, draw(tester, 2) ? term : normal, &text)) &&
        finishes(tester, eu_parse(tester->context, text, &again)))
        check_equal(tester, term, again);
    if (draw(tester, 2)) tester->terms[draw(tester, TERMS)] = normal;
}

static void close_stream(Stream *stream) {
    eu_solutions_free(stream->solutions);
    *stream = (Stream){0};
}

static void open_stream(Tester *tester, Stream *stream) {
    close_stream(stream);
    unsigned shape = draw(tester, 16);
    stream->kind = shape < 10 ? UNIFY : shape < 14 ? MATCH : MATCH_PART;
    stream->count = shape < 3 || shape == 10 ? draw(tester, MOST_EQUATIONS + 1) : 1;
    for (size_t i = 0; i < stream->count; i++) {
        eu_equation *equation = &stream->equations[i];
        equation->left = draw_term(tester);
        equation->right = draw_term(tester);
        equation->right_scope = stream->kind == UNIFY ? draw(tester, 3) * (UINT32_MAX / 2) : 1;
    }
    if (stream->kind == MATCH_PART) {
        eu_symbol operation = draw_symbol(tester, &(size_t){0});
        succeeds(tester, eu_match_part(tester->context, operation, stream->equations, &stream->solutions));
    } else {
        succeeds(tester, (stream->kind == MATCH ? eu_match : eu_unify)(tester->context, stream->equations,
                                                                       stream->count, &stream->solutions));
    }
}

static void check_solution(Tester *tester, const Stream *stream) {
    for (size_t i = 0; i < stream->count; i++) {
        eu_equation equation = stream->equations[i];
        eu_term left, right = equation.right;
        if (!finishes(tester, eu_apply(stream->solutions, equation.left, equation.left_scope, &left))) return;
        if (stream->kind == MATCH_PART) {
            finishes(tester, eu_rest(stream->solutions, &right));
        } else if (stream->kind == MATCH ||
                   finishes(tester, eu_apply(stream->solutions, right, equation.right_scope, &right))) {
            check_equal(tester, left, right);
        }
    }
}

static void advance(Tester *tester, Stream *stream) {
    if (!stream->solutions) return;
    eu_status status = eu_next(stream->solutions);
    CHECK(!stream->is_done || status == EU_DONE);
    if (finishes(tester, status)) {
        stream->has_solved = true;
        check_solution(tester, stream);
    }
    stream->is_done = status == EU_DONE;
    bool solvable;
    if (stream->kind != MATCH_PART && (stream->has_solved || stream->is_done) && draw(tester, 4) == 0 &&
        finishes(tester, (stream->kind == MATCH ? eu_matches : eu_unifiable)(tester->context, stream->equations,
                                                                             stream->count, &solvable)))
        CHECK(solvable == stream->has_solved);
}

static void collect(Tester *tester) {
    size_t count = TERMS - draw(tester, TERMS);
    eu_view view;
    OK(eu_collect(tester->context, tester->terms, count));
    EXPECT(EU_ERROR_HANDLE, eu_inspect(tester->context, tester->freed, &view));
    for (size_t i = 0; i < TERMS; i++) {
        if (succeeds(tester, eu_inspect(tester->context, tester->terms[i], &view))) continue;
        CHECK(i >= count);
        tester->freed = tester->terms[i];
        tester->terms[i] = tester->terms[i % count];
    }
}

static void ask(Tester *tester) {
    eu_context *context = tester->context;
    eu_term left = draw_term(tester), right = draw_term(tester);
    eu_entailment entailment;
    bool answer;
    switch (draw(tester, 6)) {
    case 0: succeeds(tester, eu_push(context)); break;
    case 1: succeeds(tester, eu_pop(context)); break;
    case 2: succeeds(tester, eu_entails(context, left, right, &entailment)); break;
    case 3:
        if (succeeds(tester, eu_is_instance(context, &left, &left, 1, &answer))) CHECK(answer);
        break;
    default:
        if (succeeds(tester, eu_assume(context, left, right, 1)) &&
            finishes(tester, eu_entails(context, right, left, &entailment)))
            CHECK(entailment.follows);
    }
}

// The rules are arbitrary, so they may neither end nor be confluent. What is checked holds all the same.
static void rewrite(Tester *tester) {
    eu_context *context = tester->context;
    eu_term left = draw_term(tester), right = draw_term(tester), normal, again;
    eu_rule *rule = &tester->added[draw(tester, RULES)];
    unsigned choice = draw(tester, 8);
    eu_list used;
    bool answer;
    if (choice < 3) {
        if (*rule) OK(eu_rule_remove(context, tester->rules, *rule));
        *rule = 0;
        if (choice == 0) succeeds(tester, eu_rule_add_ordered(context, tester->rules, left, right, tester->order, rule));
        else succeeds(tester, eu_rule_add(context, tester->rules, left, right, rule));
    } else if (choice == 3) {
        succeeds(tester, eu_rules_check(context, tester->rules, &(eu_sides){0, 0}));
    } else if (choice == 4) {
        eu_solutions *solutions;
        eu_equation equation = {left, 0, right, draw(tester, 2)};
        unsigned kind = draw(tester, 3);
        if (!succeeds(tester, kind == 0 ? eu_variants(context, tester->rules, left, &solutions)
                                        : (kind == 1 ? eu_unify_modulo : eu_match_modulo)(context, tester->rules,
                                                                                          &equation, 1, &solutions)))
            return;
        for (int i = 0; i < 3 && succeeds(tester, eu_next(solutions)); i++)
            finishes(tester, kind == 0 ? eu_solution_term(solutions, 0, &again) : eu_apply(solutions, left, 0, &again));
        eu_solutions_free(solutions);
    } else if (succeeds(tester, eu_reduce_noting(context, tester->rules, left, &normal, &used))) {
        if (used.count == 0) check_equal(tester, left, normal);
        // A rule may have brought in a theory that the set's ordering refuses.
        if (succeeds(tester, eu_is_reducible(context, tester->rules, normal, &answer))) CHECK(!answer);
        if (succeeds(tester, eu_reduce(context, tester->rules, normal, &again))) CHECK(again == normal);
        if (choice == 5) tester->terms[draw(tester, TERMS)] = normal;
    }
}

static void compare_and_overlap(Tester *tester) {
    eu_context *context = tester->context;
    eu_sides from, into;
    from.left = draw_term(tester), from.right = draw_term(tester);
    into.left = draw_term(tester), into.right = draw_term(tester);
    eu_comparison forth, back;
    if (succeeds(tester, eu_compare(context, tester->order, from.left, from.right, &forth)) &&
        finishes(tester, eu_compare(context, tester->order, from.right, from.left, &back))) {
        CHECK(back == (forth == EU_INCOMPARABLE ? forth : -forth));
        if (forth == EU_EQUAL) check_equal(tester, from.left, from.right);
    }
    // A rule that changes nothing leaves the peak as it is.
    if (draw(tester, 2)) from.right = from.left;
    eu_solutions *overlaps;
    eu_term peak, rewritten;
    if (!succeeds(tester, eu_overlaps(context, from, into, draw(tester, 2) * tester->order, &overlaps))) return;
    for (int i = 0; i < 3 && finishes(tester, eu_next(overlaps)); i++)
        if (finishes(tester, eu_solution_term(overlaps, 0, &peak)) &&
            finishes(tester, eu_solution_term(overlaps, 1, &rewritten)) && from.left == from.right)
            check_equal(tester, peak, rewritten);
    eu_solutions_free(overlaps);
}

// Changes an entry, and holds a lookup against a scan of all entries.
static void use_index(Tester *tester) {
    eu_context *context = tester->context;
    eu_term term = draw_term(tester), query = draw_term(tester);
    unsigned slot = draw(tester, ENTRIES), candidates = 0;
    eu_retrieval wanted = EU_FIND_GENERALISATIONS + (eu_retrieval)draw(tester, 3);
    eu_list found;
    bool answer;
    OK(tester->entries[slot] ? eu_index_remove(context, tester->index, tester->entries[slot], slot, &answer) : EU_OK);
    CHECK(!tester->entries[slot] || answer);
    tester->entries[slot] = succeeds(tester, eu_index_insert(context, tester->index, term, slot)) ? term : 0;
    if (!succeeds(tester, eu_index_find(context, tester->index, wanted, query, &found))) return;
    for (size_t i = 0; i < found.count; i++) {
        CHECK(found.items[i] < ENTRIES && tester->entries[found.items[i]]);
        candidates |= 1u << found.items[i];
    }
    for (slot = 0; slot < ENTRIES; slot++) {
        eu_term entry = tester->entries[slot];
        if (!entry || candidates >> slot & 1) continue;
        eu_equation pair = wanted == EU_FIND_INSTANCES ? (eu_equation){query, 0, entry, 1} : (eu_equation){entry, 0, query, 1};
        if (finishes(tester, (wanted == EU_FIND_UNIFIABLE ? eu_unifiable : eu_matches)(context, &pair, 1, &answer)))
            CHECK(!answer);
    }
}

static bool stop_now_and_then(void *data) {
    Tester *tester = data;
    EXPECT(EU_ERROR_BUSY, eu_push(tester->context));
    return tester->calls_until_stop > 0 && --tester->calls_until_stop == 0;
}

static void begin(Tester *tester) {
    static const char *const TEXTS[] = {"X0", "X1", "X2", "X3", "a", "c", "p(X0, X1)", "p(X2, a)", "q(X1, X3)",
                                        "f(X0)", "h(X2)", "p(a, c)"};
    OK(eu_run(tester->context, "set max_steps 20000. set timeout 0.2. set max_memory 4.", NULL));
    OK(eu_run(tester->context, THEORIES[0][draw(tester, 10)], NULL));
    unsigned second = draw(tester, 256);
    bool is_more = second >= 160 && !tester->only_unifies;
    OK(eu_run(tester->context, is_more ? MORE_THEORIES[second % LENGTH(MORE_THEORIES)] : THEORIES[1][second % 10], NULL));
    OK(eu_rules_new(tester->context, &tester->rules));
    OK(eu_index_new(tester->context, &tester->index));
    OK(eu_order_new(tester->context, second & 16 ? EU_ORDER_RPO : EU_ORDER_KBO, NULL, NULL, 0, &tester->order));
    memset(tester->added, 0, sizeof tester->added);
    memset(tester->entries, 0, sizeof tester->entries);
    for (size_t i = 0; i < TERMS; i++) tester->terms[i] = parse(tester->context, TEXTS[i % LENGTH(TEXTS)]);
}

static void reset(Tester *tester) {
    tester->calls_until_stop = 0;
    OK(eu_run(tester->context, "reset.", NULL));
    for (Stream *stream = tester->streams; stream < tester->streams + STREAMS; stream++) {
        if (stream->solutions) EXPECT(EU_ERROR_HANDLE, eu_next(stream->solutions));
        close_stream(stream);
    }
    begin(tester);
}

// Gives how many equalities it checked.
uint64_t random_calls(const uint8_t *bytes, size_t length) {
    Tester *tester = &(Tester){.bytes = bytes, .end = bytes + length, .context = eu_context_new()};
    unsigned style = draw(tester, 8);
    bool frees_context_first = style % 2;
    tester->only_unifies = style >= 6;
    OK(eu_record(tester->context, getenv("EUNIFY_RECORD")));
    OK(eu_set_stop_callback(tester->context, stop_now_and_then, tester));
    begin(tester);
    while (tester->bytes < tester->end) {
        unsigned choice = draw(tester, 256);
        Stream *stream = &tester->streams[choice % STREAMS];
        if (choice < 88) {
            build(tester);
        } else if (choice < 128) {
            open_stream(tester, stream);
            advance(tester, stream);
        } else if (choice < (tester->only_unifies ? 192 : 160)) {
            advance(tester, stream);
        } else if (choice < 178) {
            rewrite(tester);
        } else if (choice < 184) {
            compare_and_overlap(tester);
        } else if (choice < 192) {
            use_index(tester);
        } else if (choice < 204) {
            eu_term term = draw_term(tester), *out = &tester->terms[draw(tester, TERMS)];
            succeeds(tester, eu_apply(stream->solutions, term, draw(tester, 2), out));
        } else if (choice < 220) {
            normalize_and_print(tester);
        } else if (choice < 228) {
            const char *const *setting = SETTINGS[draw(tester, LENGTH(SETTINGS))];
            OK(eu_set(tester->context, setting[0], setting[1]));
        } else if (choice < 236) {
            collect(tester);
        } else if (choice < 248) {
            ask(tester);
        } else if (choice < 252) {
            close_stream(stream);
        } else if (choice < 255) {
            tester->calls_until_stop = draw(tester, 4);
        } else {
            reset(tester);
        }
    }
    if (frees_context_first) eu_context_free(tester->context);
    for (size_t i = 0; i < STREAMS; i++) close_stream(&tester->streams[i]);
    if (!frees_context_first) eu_context_free(tester->context);
    return tester->checked;
}
