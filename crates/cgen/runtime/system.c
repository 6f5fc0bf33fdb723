/* What a program takes from its system. C99 is enough; Linux adds huge pages, the size of its
 * memory, files that are replaced as a whole, and output that outlives a signal. */

#if defined(__linux__) && !defined(RK_PORTABLE)
#ifndef _DEFAULT_SOURCE
#define _DEFAULT_SOURCE /* NOLINT: the C library asks for this name */
#endif
#define RK_POSIX 1
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>
#else
#define RK_POSIX 0
#endif

#include <errno.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
