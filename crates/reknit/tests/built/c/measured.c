/* Runs a built program, and then prints the most bytes that its heap and its C stack have had. */

#define main built_main
#include "prog.c"
#undef main

#define PAINTED ((size_t)2 * RK_STACK_BYTES)
#define PAINT 0xc3

static uintptr_t lowest;

static __attribute__((noinline)) void paint(void) {
    volatile unsigned char stack[PAINTED];
    size_t at;
    for (at = 0; at < PAINTED; at++) stack[at] = PAINT;
    lowest = (uintptr_t)stack + 1;
}

static void report(void) {
    size_t clean = 0;
    while (((volatile unsigned char *)lowest)[clean] == PAINT) clean++;
    fprintf(stderr, "%lu %lu\n", (unsigned long)(rk_heap_words * sizeof(rk_word)), (unsigned long)(PAINTED - clean));
}

int main(int count, char **words) {
    atexit(report);
    paint();
    return built_main(count, words);
}
