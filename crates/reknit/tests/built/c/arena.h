/* A buffer of an exact size at an odd address, between bytes that nothing may write. */

#include "board.h"
#include "net.h"

#define GUARD 0xc3
#define MARGIN ((size_t)33)

static unsigned char arena[ARENA_BYTES];

static net_heap *open_arena(size_t bytes) {
    size_t at;
    if (bytes + 2 * MARGIN > sizeof arena) return NULL;
    for (at = 0; at < bytes + 2 * MARGIN; at++) arena[at] = GUARD;
    return net_init(arena + MARGIN, bytes);
}

static int is_intact(size_t bytes) {
    size_t at;
    for (at = 0; at < MARGIN; at++) {
        if (arena[at] != GUARD || arena[MARGIN + bytes + at] != GUARD) return 0;
    }
    return 1;
}

static void report(const char *what, long number) {
    board_print(what);
    board_print_number(number);
}
