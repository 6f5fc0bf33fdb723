/* Calls a function on lists of each of the SIZES, in exactly BYTES(size), and prints each result. Then it does
 * so in smaller buffers. CALL passes `list`, and gets `result`. */

#include "arena.h"

static long next_key(uint32_t *noise) {
    *noise = *noise * 1664525 + 1013904223;
    return (long)(*noise >> 22);
}

static net_status run(net_heap *heap, size_t size, net_term *result) {
    net_term list = net_make_nil(heap);
    uint32_t noise = 1;
    while (size-- > 0) list = net_make_cons(heap, net_make_int(heap, next_key(&noise)), list);
    return CALL;
}

int main(void) {
    static const size_t sizes[] = {SIZES};
    size_t at;
    for (at = 0; at < sizeof sizes / sizeof *sizes; at++) {
        const size_t bytes = BYTES(sizes[at]);
        net_heap *heap = open_arena(bytes);
        net_term result;
        size_t used, fewer;
        if (run(heap, sizes[at], &result) != NET_OK || !is_intact(bytes)) return 1;
        report("bytes ", (long)bytes);
        report(" used ", (long)(used = net_used(heap)));
        board_print(":");
        for (; net_kind(result) == NET_KIND_cons; result = net_port(result, 1)) report(" ", (long)net_value(net_port(result, 0)));
        board_print(net_kind(result) == NET_KIND_nil ? "\n" : " ...\n");
        for (fewer = 1; fewer <= used; fewer += 1 + fewer / 2) {
            if (run(open_arena(used - fewer), sizes[at], &result) != NET_NO_MEMORY || !is_intact(used - fewer)) return 2;
        }
    }
    return board_stack_bytes() > NET_STACK_BYTES ? 3 : 0;
}
