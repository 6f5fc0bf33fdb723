/* Two libraries in one program: floats in exactly their bytes, and an array. */

#include <stdio.h>

#include "pick.h"
#include "smooth.h"

#define READINGS 100

static unsigned char floats[SMOOTH_BYTES(READINGS)], arrays[20000];

int main(void) {
    smooth_heap *heap = smooth_init(floats, sizeof floats);
    pick_heap *other = pick_init(arrays, sizeof arrays);
    smooth_term list = smooth_make_nil(heap);
    pick_term element;
    double first;
    int count;
    for (count = 0; count < READINGS; count++) list = smooth_make_cons(heap, smooth_make_float(heap, count), list);
    if (smooth_call(heap, &list, smooth_make_int(heap, 0), list) != SMOOTH_OK) return 1;
    first = smooth_float_value(smooth_port(list, 0));
    for (count = 0; smooth_kind(smooth_port(list, 0)) == SMOOTH_KIND_float; count++) list = smooth_port(list, 1);

    if (pick_call(other, &element, pick_make_int(other, 1)) != PICK_OK) return 2;
    printf("%d %g %d\n", count, first, (int)pick_value(element));
    return pick_call(other, &element, pick_make_int(other, 300)) != PICK_BAD_ARGUMENT;
}
