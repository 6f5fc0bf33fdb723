/* The board of the example firmware, on the machine that runs the tests. */

#include <stdio.h>

#include "board.h"

void board_print(const char *text) { fputs(text, stdout); }
void board_print_number(long number) { printf("%ld", number); }
size_t board_stack_bytes(void) { return 0; }
