/* For each of the SIZES, splays so many keys into one tree, and then each again, in exactly the bytes for that
 * many nodes. It prints the keys that a search then finds. */

#include "arena.h"

#define KEYS 1024

/* Whether the key is in the tree, which is only read. */
static int has(net_term tree, long key) {
    while (net_kind(tree) == NET_KIND_Node && net_value(net_port(tree, 1)) != key) {
        tree = net_port(tree, key < net_value(net_port(tree, 1)) ? 0 : 2);
    }
    return net_kind(tree) == NET_KIND_Node;
}

int main(void) {
    static const size_t sizes[] = {SIZES};
    size_t at, step;
    for (at = 0; at < sizeof sizes / sizeof *sizes; at++) {
        const size_t size = sizes[at], bytes = NET_BYTES(size);
        net_heap *heap = open_arena(bytes);
        net_term tree = net_make_Leaf(heap);
        long key;
        for (step = 0; step < 2 * size; step++) {
            /* The keys differ, since the factor is odd. */
            key = (long)(step % size * 389 % KEYS);
            if (net_call(heap, &tree, net_make_int(heap, key), tree) != NET_OK) return 1;
            if (net_value(net_port(tree, 1)) != key || !is_intact(bytes)) return 2;
        }
        report("bytes ", (long)bytes);
        report(" used ", (long)net_used(heap));
        board_print(":");
        for (key = 0; key < KEYS; key++) {
            if (has(tree, key)) report(" ", key);
        }
        board_print("\n");
    }
    return board_stack_bytes() > NET_STACK_BYTES ? 3 : 0;
}
