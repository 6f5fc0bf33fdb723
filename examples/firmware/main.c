/* Sorts a batch of readings in a static buffer, whose size is proved, and reports their range and median. */

#include "board.h"
#include "sort.h"

#define READINGS 101

static unsigned char buffer[SORT_BYTES(READINGS)];

/* It stands in for a sensor with ten bits. */
static int next_reading(void) {
    static uint32_t noise = 1;
    noise = noise * 1664525 + 1013904223;
    return (int)(noise >> 22);
}

static void report(const char *what, long number) {
    board_print(what);
    board_print_number(number);
    board_print("\n");
}

int main(void) {
    sort_heap *heap = sort_init(buffer, sizeof buffer);
    sort_term list = sort_make_nil(heap), sorted;
    int index;
    for (index = 0; index < READINGS; index++) list = sort_make_cons(heap, sort_make_int(heap, next_reading()), list);
    if (sort_call(heap, &sorted, list) != SORT_OK) return 1;

    for (index = 0; sort_kind(sorted) == SORT_KIND_cons; index++, sorted = sort_port(sorted, 1)) {
        const long reading = (long)sort_value(sort_port(sorted, 0));
        if (index == 0) report("lowest ", reading);
        if (index == READINGS / 2) report("median ", reading);
        if (index == READINGS - 1) report("highest ", reading);
    }
    report("bytes ", (long)sizeof buffer);
    return 0;
}
