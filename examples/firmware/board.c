/* The LM3S6965, a Cortex-M3 with 256 KB of flash and 64 KB of RAM, as QEMU's `lm3s6965evb` emulates it. */

#include "board.h"

#include <stdint.h>

#define UART_DATA (*(volatile uint32_t *)0x4000c000)
#define UART_FLAGS (*(volatile uint32_t *)0x4000c018)
#define UART_IS_FULL 0x20
#define PAINT 0x5a5aa5a5u

/* From board.ld. */
extern uint32_t data_image[], data_start[], data_end[], bss_end[], stack_top[];

int main(void);
void reset(void);

static size_t words_between(const uint32_t *start, const uint32_t *end) { return ((uintptr_t)end - (uintptr_t)start) / sizeof *start; }

void board_print(const char *text) {
    for (; *text != '\0'; text++) {
        while (UART_FLAGS & UART_IS_FULL) continue;
        UART_DATA = (uint8_t)*text;
    }
}

void board_print_number(long number) {
    char digits[12], *at = digits + sizeof digits - 1;
    unsigned long rest = number < 0 ? 0 - (unsigned long)number : (unsigned long)number;
    *at = '\0';
    do {
        *--at = (char)('0' + rest % 10);
        rest /= 10;
    } while (rest > 0);
    if (number < 0) *--at = '-';
    board_print(at);
}

size_t board_stack_bytes(void) {
    const uint32_t *word = bss_end;
    while (*word == PAINT) word++;
    return words_between(word, stack_top) * sizeof *word;
}

/* Asks the debugger, by semihosting, to end the run. */
static void stop(int has_failed) {
    const uint32_t reason = has_failed ? 0x20023 : 0x20026;
    __asm__ volatile("movs r0, #0x18; mov r1, %0; bkpt 0xab" : : "r"(reason) : "r0", "r1");
    for (;;) continue;
}

static void fault(void) { stop(1); }

void reset(void) {
    volatile uint32_t *const ram = data_start;
    const uint32_t *stack;
    size_t at;
    __asm__ volatile("mov %0, sp" : "=r"(stack));
    for (at = 0; at < words_between(data_start, data_end); at++) ram[at] = data_image[at];
    for (; at < words_between(data_start, bss_end); at++) ram[at] = 0;
    for (; at + 8 < words_between(data_start, stack); at++) ram[at] = PAINT;
    stop(main() != 0);
}

/* The initial stack pointer comes before these, from board.ld. */
__attribute__((section(".vectors"), used)) static void (*const vectors[])(void) = {reset, fault, fault};
