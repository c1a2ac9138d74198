// Assertions and shorthands for the C tests and the benchmark.

#ifndef CHECK_H
#define CHECK_H

#include <eunify.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) ((condition) ? (void)0 : failed(__FILE__, __LINE__, #condition))
#define EXPECT(status, call) expect(__FILE__, __LINE__, #call, status, call)
#define OK(call) expect(__FILE__, __LINE__, #call, EU_OK, call)
#define LENGTH(array) (sizeof(array) / sizeof *(array))

static inline void failed(const char *file, int line, const char *text) {
    fprintf(stderr, "%s:%d: failed: %s\n", file, line, text);
    fflush(NULL);
    abort();
}

static inline void expect(const char *file, int line, const char *call, eu_status wanted, eu_status status) {
    if (status == wanted) return;
    fprintf(stderr, "status %d, not %d\n", (int)status, (int)wanted);
    failed(file, line, call);
}

static inline eu_context *context_with(const char *statements) {
    eu_context *context = eu_context_new();
    OK(eu_run(context, statements, NULL));
    return context;
}

static inline eu_term parse(eu_context *context, const char *text) {
    eu_term term;
    OK(eu_parse(context, text, &term));
    return term;
}

// The left side in scope 0 and the right side in scope 1.
static inline eu_equation apart(eu_context *context, const char *left, const char *right) {
    eu_term first = parse(context, left);
    return (eu_equation){first, 0, parse(context, right), 1};
}

static inline eu_solutions *unifiers(eu_context *context, const char *left, const char *right) {
    eu_equation equation = apart(context, left, right);
    eu_solutions *solutions;
    OK(eu_unify(context, &equation, 1, &solutions));
    return solutions;
}

static inline uint64_t statistic(eu_context *context, eu_counter counter) {
    uint64_t count;
    OK(eu_statistic(context, counter, &count));
    return count;
}

#endif
