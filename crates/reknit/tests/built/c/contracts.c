/* For each of the SIZES, makes an input of the generated tests' numbers in exactly BYTES(size), and makes a CALL. The input is
 * an array, or else a chain of LINK(key, rest) up to an END. It prints how deep the calls went, if the compiler lets it
 * count them, and then each number of the result that is not 0. */

#include "arena.h"

#define UNCOUNTED __attribute__((no_instrument_function))
#define WIDEST 5

static long depth, deepest;

UNCOUNTED void __cyg_profile_func_enter(void *function, void *site);
UNCOUNTED void __cyg_profile_func_exit(void *function, void *site);

void __cyg_profile_func_enter(void *function, void *site) {
    (void)function, (void)site;
    if (++depth > deepest) deepest = depth;
}

void __cyg_profile_func_exit(void *function, void *site) {
    (void)function, (void)site;
    depth--;
}

static net_term key(net_heap *heap, size_t n) {
#ifdef KEY
    return KEY;
#else
    return net_make_int(heap, (int64_t)((uint64_t)n * n * 7919 % 1000003 + 1));
#endif
}

static net_term make_input(net_heap *heap, size_t size) {
    size_t n;
#ifdef END
    net_term input = END;
    for (n = 1; n <= size; n++) input = LINK(key(heap, n), input);
#else
    const net_term input = net_array_new(heap, size);
    for (n = 1; n <= size; n++) net_array_set(heap, input, size - n, key(heap, n));
#endif
    return input;
}

static void print(net_term term) {
    unsigned port;
#ifndef END
    size_t index;
    for (index = 0; index < net_array_length(term); index++) print(net_array_at(term, index));
    if (net_kind(term) == NET_KIND_array) return;
#endif
    if (net_value(term) != 0) report(" ", (long)net_value(term));
    for (port = 0; port < WIDEST && net_kind(term) != NET_KIND_int; port++) print(net_port(term, port));
}

int main(void) {
    static const size_t sizes[] = {SIZES};
    size_t at;
    for (at = 0; at < sizeof sizes / sizeof *sizes; at++) {
        const size_t size = sizes[at], bytes = BYTES(size);
        net_heap *heap = open_arena(bytes);
        const net_term input = make_input(heap, size);
        net_term result;
        long calls;
        deepest = 0;
        if (CALL != NET_OK || !is_intact(bytes)) return 1;
        calls = deepest;
        report("bytes ", (long)bytes);
        report(" used ", (long)net_used(heap));
        report(": ", calls);
        print(result);
        board_print("\n");
    }
    return board_stack_bytes() > NET_STACK_BYTES ? 3 : 0;
}
