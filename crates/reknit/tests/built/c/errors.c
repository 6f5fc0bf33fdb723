/* Each error of a library with several entries, and the heap after it. */

#include "arena.h"

static net_heap *heap;

static net_term number(int64_t value) { return net_make_int(heap, value); }

/* Shows a status and the result, and starts afresh. */
static void show(net_status status, const net_term *result) {
    report(" ", (long)status);
    if (status == NET_OK) report("=", (long)net_value(*result));
    if (net_error(heap) != status) board_print("!");
    heap = open_arena(ARENA_BYTES - 2 * MARGIN);
}

int main(void) {
    net_term result = 0, list;
    size_t used;
    int turn;
    heap = open_arena(ARENA_BYTES - 2 * MARGIN);
    show(net_call_share(heap, &result, number(12), number(4)), &result);
    show(net_call_share(heap, &result, number(12), net_make_nil(heap)), &result);
    show(net_call_share(heap, &result, net_make_nil(heap), number(4)), &result);
    show(net_call_share(heap, &result, number(INT64_MIN / 2), number(-1)), &result);
    show(net_call_share(heap, &result, number(INT64_MAX), number(1)), &result);
    show(net_call_share(heap, &result, number(12), number(0)), &result);
    show(net_call_dice(heap, &result, number(0)), &result);
    show(net_call_lose(heap, &result, net_make_nil(heap)), &result);
    show(net_call_share(NULL, &result, 0, 0) == NET_NO_MEMORY ? NET_OK : NET_STUCK, &result);

    net_free(heap, net_make_cons(heap, net_make_pair(heap, number(1), number(2)), net_make_nil(heap)));
    used = net_used(heap);
    for (turn = 0; turn < 100; turn++) {
        list = net_make_cons(heap, number(1), net_make_cons(heap, number(2), net_make_nil(heap)));
        if (net_port(list, 2) != 0 || net_kind(net_port(list, 0)) != NET_KIND_int) return 1;
        net_free(heap, list);
    }
    return net_used(heap) != used || !is_intact(ARENA_BYTES - 2 * MARGIN);
}
