/* What a program takes from its system. C99 is enough; Linux adds huge pages and the size of its memory. */

#if defined(__linux__) && !defined(RK_PORTABLE)
#ifndef _DEFAULT_SOURCE
#define _DEFAULT_SOURCE /* NOLINT: the C library asks for this name */
#endif
#include <sys/mman.h>
#include <unistd.h>
#endif

#include <errno.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
