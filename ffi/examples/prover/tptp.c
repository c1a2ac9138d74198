// Reads TPTP CNF without equality. TPTP's atoms are terms of eunify's language, so eu_parse reads those.

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "prover.h"

enum { DEEPEST_INCLUDE = 16 };

typedef struct {
    eu_context *context;
    void (*add)(const char *name, const Literal *literals, size_t count);
    const char *path;
    int depth;
} Reader;

static char *read_text(const char *path) {
    FILE *file = fopen(path, "rb");
    if (!file) die("%s: %s", path, strerror(errno));
    char *text = NULL;
    size_t length = 0, got;
    do {
        text = resize(text, length + BUFSIZ + 1, 1);
        length += got = fread(text + length, 1, BUFSIZ, file);
    } while (got > 0);
    if (ferror(file)) die("%s: %s", path, strerror(errno));
    fclose(file);
    text[length] = '\0';
    return text;
}

// The last character of the quoted name that starts at `at`.
static char *skip_quoted(const Reader *reader, char *at) {
    for (at++; *at != '\''; at++) {
        if (*at == '\\') at++;
        if (!*at) die("%s: a quote is never closed", reader->path);
    }
    return at;
}

static void blank_comments(const Reader *reader, char *text) {
    for (char *at = text; *at; at++) {
        if (*at == '\'') {
            at = skip_quoted(reader, at);
        } else if (*at == '%') {
            memset(at, ' ', strcspn(at, "\n"));
        } else if (at[0] == '/' && at[1] == '*') {
            char *end = strstr(at + 2, "*/");
            if (!end) die("%s: a comment is never closed", reader->path);
            memset(at, ' ', (size_t)(end + 2 - at));
        }
    }
}

static char *trim(char *text) {
    while (isspace((unsigned char)*text)) text++;
    for (char *end = text + strlen(text); end > text && isspace((unsigned char)end[-1]);) *--end = '\0';
    return text;
}

// Cuts `*rest` at the first `mark` outside brackets and quotes, and gives what stands before it. `*rest` becomes
// NULL if there is no such mark.
static char *cut(const Reader *reader, char **rest, char mark) {
    char *start = *rest;
    if (!start) die("%s: a statement is cut short", reader->path);
    *rest = NULL;
    int depth = 0;
    for (char *at = start; *at; at++) {
        if (depth == 0 && *at == mark) {
            *at = '\0';
            *rest = at + 1;
            break;
        }
        if (*at == '\'') at = skip_quoted(reader, at);
        depth += (*at == '(' || *at == '[') - (*at == ')' || *at == ']');
    }
    return trim(start);
}

static void read_clause(const Reader *reader, char *fields) {
    const char *name = cut(reader, &fields, ',');
    cut(reader, &fields, ',');
    char *formula = cut(reader, &fields, ',');
    if (*formula == '(') {
        char *after = formula + 1;
        formula = cut(reader, &after, ')');
        if (!after || *after) die("%s: the brackets of %s do not enclose the clause", reader->path, name);
    }
    Literal *literals = NULL;
    size_t count = 0;
    bool is_true = false;
    while (formula) {
        char *text = cut(reader, &formula, '|');
        Literal literal = {.positive = *text != '~'};
        char *equality = text + !literal.positive, *atom = cut(reader, &equality, '=');
        if (equality) die("%s: %s uses equality, which this prover does not handle", reader->path, name);
        if (!strcmp(atom, "$true") || !strcmp(atom, "$false")) {
            is_true |= literal.positive == (atom[1] == 't');
            continue;
        }
        if (eu_parse(reader->context, atom, &literal.atom) != EU_OK)
            die("%s: in %s: %s", reader->path, name, eu_error_message(reader->context));
        literals = resize(literals, count + 1, sizeof *literals);
        literals[count++] = literal;
    }
    if (!is_true) reader->add(name, literals, count);
    free(literals);
}

static void read_file(const Reader *reader);

static void read_include(const Reader *reader, char *quoted) {
    size_t length = strlen(quoted);
    if (*quoted != '\'' || skip_quoted(reader, quoted) != quoted + length - 1)
        die("%s: include takes one quoted path", reader->path);
    if (reader->depth == DEEPEST_INCLUDE) die("%s: includes nest too deeply", reader->path);
    const char *slash = quoted[1] == '/' ? NULL : strrchr(reader->path, '/');
    int folder = slash ? (int)(slash + 1 - reader->path) : 0;
    char *path = resize(NULL, (size_t)folder + length, 1);
    sprintf(path, "%.*s%.*s", folder, reader->path, (int)length - 2, quoted + 1);
    read_file(&(Reader){reader->context, reader->add, path, reader->depth + 1});
    free(path);
}

static void read_file(const Reader *reader) {
    static const char directive[] = "%eunify ";
    char *text = read_text(reader->path), *rest = text;
    if (reader->depth > 0 && !strncmp(text, directive, strlen(directive))) {
        text[strcspn(text, "\n")] = '\0';
        if (eu_run(reader->context, text + strlen(directive), NULL) != EU_OK)
            die("%s: %s", reader->path, eu_error_message(reader->context));
        free(text);
        return;
    }
    blank_comments(reader, text);
    for (;;) {
        const char *keyword = cut(reader, &rest, '(');
        if (!rest && !*keyword) break;
        char *fields = cut(reader, &rest, ')');
        if (*cut(reader, &rest, '.') || !rest) die("%s: a full stop is missing", reader->path);
        if (!strcmp(keyword, "cnf")) {
            read_clause(reader, fields);
        } else if (!strcmp(keyword, "include")) {
            read_include(reader, fields);
        } else {
            die("%s: expected cnf or include, not `%s`", reader->path, keyword);
        }
    }
    free(text);
}

void read_problem(eu_context *context, const char *path,
                  void (*add)(const char *name, const Literal *literals, size_t count)) {
    read_file(&(Reader){context, add, path, 0});
}
