// What the reader and the search of the example prover share.

#ifndef PROVER_H
#define PROVER_H

#include <eunify.h>

typedef struct {
    bool positive;
    eu_term atom;
} Literal;

// Ends the program with a message.
void die(const char *format, ...);

// Like realloc for `count` items, but it ends the program if memory runs out.
void *resize(void *items, size_t count, size_t size);

// Reads a TPTP file of cnf and include statements, and gives each clause to `add`. An included file whose first
// line is `%eunify STATEMENTS` is a theory: the statements are run in place of its axioms.
void read_problem(eu_context *context, const char *path,
                  void (*add)(const char *name, const Literal *literals, size_t count));

#endif
