// One resolution step in each of three theories.
//
//     cc resolve.c $(pkg-config --cflags --libs eunify) && ./a.out

#include <eunify.h>
#include <stdio.h>
#include <stdlib.h>

static eu_context *context;

static void check(eu_status status) {
    if (status != EU_OK) {
        fprintf(stderr, "status %d: %s\n", (int)status, eu_error_message(context));
        exit(1);
    }
}

static eu_term parse(const char *text) {
    eu_term term;
    check(eu_parse(context, text, &term));
    return term;
}

// Resolves the clause `premise -> conclusion` with the clause `fact`, and prints every resolvent.
static void resolve(const char *premise, const char *conclusion, const char *fact) {
    printf("%s -> %s  with  %s\n", premise, conclusion, fact);

    // The scopes 0 and 1 keep the two clauses' variables apart.
    eu_equation equation = {parse(premise), 0, parse(fact), 1};
    eu_solutions *unifiers;
    check(eu_unify(context, &equation, 1, &unifiers));

    eu_status status;
    while ((status = eu_next(unifiers)) == EU_OK) {
        eu_term resolvent;
        const char *text;
        check(eu_apply(unifiers, parse(conclusion), 0, &resolvent));
        check(eu_normalize(context, resolvent, &resolvent));
        check(eu_print(context, resolvent, &text));
        printf("    %s\n", text);
    }
    // Anything but EU_DONE means that a resolvent may be missing.
    if (status != EU_DONE) check(status);
    eu_solutions_free(unifiers);
}

int main(void) {
    context = eu_context_new();
    check(eu_run(context, "theory ac bag. theory group +, -, 0. theory boolean xor, and, false, true.", NULL));

    resolve("holds(bag(coin, X0))", "holds(bag(apple, X0))", "holds(bag(X0, key))");
    resolve("balance(X0 + fee)", "paid(X0)", "balance(2*fee + price)");
    resolve("wire(xor(X0, and(a, b)))", "input(X0)", "wire(a)");

    eu_context_free(context);
    return 0;
}
