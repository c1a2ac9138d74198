// What the stubs share. A callback may run the garbage collector, so inputs are copied out of the OCaml heap
// before each call, and nothing is raised until the library has returned.

#ifndef STUBS_H
#define STUBS_H

#define CAML_NAME_SPACE
#include <caml/alloc.h>
#include <caml/callback.h>
#include <caml/custom.h>
#include <caml/fail.h>
#include <caml/memory.h>
#include <caml/mlvalues.h>
#include <caml/signals.h>
#include <eunify.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#ifndef ARCH_SIXTYFOUR
#error "a term needs a 63-bit OCaml int"
#endif

// The fields of Base.context.
enum { RAW, PENDING, STOP, LOG };

typedef struct Owned Owned;

typedef struct {
    eu_context *context;
    // The record of the call under way. A global root would keep a context alive whose callback mentions it.
    value *record;
    // What the collector has found unreachable. A finaliser may run on another domain while the context is in use,
    // so it only adds to this list, and the context's next call does the freeing.
    _Atomic(Owned *) unreachable;
    // The custom blocks that lead here and are not finalised yet.
    atomic_size_t blocks;
} Host;

// A stream, or a handle with the function that frees it.
struct Owned {
    Host *host;
    eu_solutions *solutions;
    uint64_t handle;
    eu_status (*free)(eu_context *, uint64_t);
    Owned *next;
};

#define Host_val(raw) (*(Host **)Data_custom_val(raw))
#define Owned_val(block) (*(Owned **)Data_custom_val(block))
#define Stream_val(block) (Owned_val(block)->solutions)
#define Handle_val(block) (Owned_val(block)->handle)
#define Term_val(term) ((eu_term)Long_val(Field(term, 0)))

// Opens a stub whose argument `record` is a Base.context, and names its `context`.
#define ENTER()                                                                                              \
    CAMLparam1(record);                                                                                      \
    Host *host = Host_val(Field(record, RAW));                                                               \
    if (atomic_load_explicit(&host->unreachable, memory_order_relaxed) && !host->record) eunify_sweep(host); \
    eu_context *context = host->context

// Calls the library and gives its status.
#define CALL(call) (enter(host, &record), leave(host, &record, call))

// The whole of a stub that makes one call, with an output `out` of the given type.
#define ANSWER(type, call, result)   \
    ENTER();                         \
    type out;                        \
    eu_status status = CALL(call);   \
    eunify_check(record, status);    \
    CAMLreturn(result)

// The same for a call with no output.
#define PERFORM(call)                \
    ENTER();                         \
    eu_status status = CALL(call);   \
    eunify_check(record, status);    \
    CAMLreturn(Val_unit)

static inline void enter(Host *host, value *record) {
    if (!host->record) host->record = record;
}

static inline eu_status leave(Host *host, value *record, eu_status status) {
    if (host->record == record) host->record = NULL;
    return status;
}

// Raises unless the call succeeded and no callback raised. It allocates only if it raises.
void eunify_check(value record, eu_status status);

// Frees what is unreachable.
void eunify_sweep(Host *host);

// A custom block that owns a stream or a handle.
value eunify_own(Owned owned);

// The stream that a call has opened, unless it failed or a callback raised.
static inline value own_stream(value record, eu_status status, eu_solutions **solutions) {
    if (status == EU_OK && Is_some(Field(record, PENDING))) eu_solutions_free(*solutions);
    eunify_check(record, status);
    return eunify_own((Owned){.host = Host_val(Field(record, RAW)), .solutions = *solutions});
}

static inline void *allocate(size_t count, size_t size) { return caml_stat_alloc(count * size + 1); }

static inline uint32_t *copy_numbers(value array) {
    uint32_t *numbers = allocate(Wosize_val(array), sizeof *numbers);
    for (size_t i = 0; i < Wosize_val(array); i++) numbers[i] = Long_val(Field(array, i));
    return numbers;
}

static inline eu_equation read_equation(value pair) {
    value left = Field(pair, 0), right = Field(pair, 1);
    return (eu_equation){Term_val(Field(left, 0)), Long_val(Field(left, 1)), Term_val(Field(right, 0)),
                         Long_val(Field(right, 1))};
}

static inline eu_equation *copy_equations(value array) {
    eu_equation *equations = allocate(Wosize_val(array), sizeof *equations);
    for (size_t i = 0; i < Wosize_val(array); i++) equations[i] = read_equation(Field(array, i));
    return equations;
}

static inline value int_array(const uint64_t *items, size_t count) {
    value array = caml_alloc(count, 0);
    for (size_t i = 0; i < count; i++) Store_field(array, i, Val_long(items[i]));
    return array;
}

#endif
