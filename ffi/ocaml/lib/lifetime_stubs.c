// Making contexts, raising their errors, and freeing what the garbage collector finds unreachable.

#include "stubs.h"

// Roughly what each holds outside the OCaml heap, which sets how soon it is collected.
enum { CONTEXT_BYTES = 1 << 18, OWNED_BYTES = 1 << 12 };

void eunify_check(value record, eu_status status) {
    if (status == EU_OK && Is_none(Field(record, PENDING))) return;
    CAMLparam1(record);
    CAMLlocalN(args, 4);
    eu_context *context = Host_val(Field(record, RAW))->context;
    args[3] = caml_copy_string(eu_error_message(context));
    args[2] = Val_int(eu_last_limit(context));
    args[1] = Val_int(status);
    args[0] = record;
    caml_callbackN(*caml_named_value("eunify.fail"), 4, args);
    CAMLreturn0;
}

void eunify_sweep(Host *host) {
    for (Owned *owned = atomic_exchange(&host->unreachable, NULL), *next; owned; owned = next) {
        next = owned->next;
        eu_solutions_free(owned->solutions);
        // After a reset the handle is refused, and there is nothing left to free.
        if (owned->free) owned->free(host->context, owned->handle);
        caml_stat_free(owned);
    }
}

// Once the last block is gone no domain can be using the context, so any may free it.
static void let_go(Host *host) {
    if (atomic_fetch_sub(&host->blocks, 1) > 1) return;
    eunify_sweep(host);
    eu_context_free(host->context);
    caml_stat_free(host);
}

static void finalize_context(value raw) { let_go(Host_val(raw)); }

static void finalize_owned(value block) {
    Owned *owned = Owned_val(block);
    Host *host = owned->host;
    Owned *first = atomic_load(&host->unreachable);
    do owned->next = first;
    while (!atomic_compare_exchange_weak(&host->unreachable, &first, owned));
    let_go(host);
}

static struct custom_operations context_operations = {.identifier = "eunify.context", .finalize = finalize_context};
static struct custom_operations owned_operations = {.identifier = "eunify.owned", .finalize = finalize_owned};

value eunify_create(value unit) {
    (void)unit;
    if (eu_abi_version() != EU_ABI_VERSION) caml_failwith("Eunify was compiled for another version of libeunify");
    Host *host = allocate(1, sizeof *host);
    *host = (Host){.context = eu_context_new(), .blocks = 1};
    value raw = caml_alloc_custom_mem(&context_operations, sizeof host, CONTEXT_BYTES);
    Host_val(raw) = host;
    return raw;
}

value eunify_own(Owned owned) {
    Owned *copy = allocate(1, sizeof *copy);
    *copy = owned;
    value block = caml_alloc_custom_mem(&owned_operations, sizeof copy, OWNED_BYTES);
    Owned_val(block) = copy;
    atomic_fetch_add(&owned.host->blocks, 1);
    return block;
}

value eunify_close(value stream) {
    eu_solutions_free(Stream_val(stream));
    Stream_val(stream) = NULL;
    return Val_unit;
}
