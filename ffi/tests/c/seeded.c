// Runs random_calls.c on the bytes of each seed from FIRST to LAST, or on a file that the fuzzer found.
//
//     seeded FIRST LAST
//     seeded FILE

#include <inttypes.h>
#include <signal.h>

#include "check.h"

uint64_t random_calls(const uint8_t *bytes, size_t length);

// About 400 calls or groups of calls.
enum { SEEDED_BYTES = 2000 };

static uint64_t seed;

// Only a failed check aborts, so it is safe to print.
static void name_seed(int signal) {
    (void)signal;
    fprintf(stderr, "with seed %" PRIu64 "\n", seed);
}

int main(int argc, char **argv) {
    static uint8_t bytes[4096];
    if (argc == 2) {
        FILE *file = fopen(argv[1], "rb");
        CHECK(file);
        random_calls(bytes, fread(bytes, 1, sizeof bytes, file));
        return fclose(file);
    }
    CHECK(argc == 3);
    signal(SIGABRT, name_seed);
    uint64_t checked = 0;
    for (seed = strtoull(argv[1], NULL, 10); seed <= strtoull(argv[2], NULL, 10); seed++) {
        uint64_t state = (seed + 1) * UINT64_C(0x9e3779b97f4a7c15);
        for (size_t i = 0; i < SEEDED_BYTES; i++) {
            state = state * UINT64_C(6364136223846793005) + 1;
            bytes[i] = (uint8_t)(state >> 56);
        }
        checked += random_calls(bytes, SEEDED_BYTES);
    }
    CHECK(checked > 0);
    printf("%" PRIu64 " equalities checked\n", checked);
    return 0;
}
