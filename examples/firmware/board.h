/* What a firmware needs of its board. The status that `main` returns ends the emulator. */

#ifndef BOARD_H
#define BOARD_H

#include <stddef.h>

void board_print(const char *text);
void board_print_number(long number);
/* The most bytes of stack that have been in use. */
size_t board_stack_bytes(void);

#endif
