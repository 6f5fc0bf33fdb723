/* Standard output, in blocks. The buffer is not that of stdio, so that the handler of a signal can write it out. */

static char rk_block[1 << 16];
static volatile size_t rk_block_count;
/* Set once a write has failed, with its errno. */
static int rk_output_failed, rk_output_error;

#if RK_POSIX
/* The signal that is ending the program, and whether the buffer is being written. */
static volatile sig_atomic_t rk_ending, rk_is_sending;
/* A file that is half written. */
static const char *volatile rk_draft;

static void rk_die(int number) {
    (void)number;
    if (rk_draft != NULL) unlink(rk_draft);
    signal(rk_ending, SIG_DFL);
    raise(rk_ending);
}

/* Writes out the buffer. */
static void rk_send(void) {
    size_t sent = 0;
    rk_is_sending = 1;
    while (sent < rk_block_count && !rk_output_failed) {
        const ssize_t count = write(STDOUT_FILENO, rk_block + sent, rk_block_count - sent);
        if (count >= 0) {
            sent += (size_t)count;
        } else if (errno != EINTR) {
            rk_output_failed = 1;
            rk_output_error = errno;
        }
    }
    rk_block_count = 0;
    rk_is_sending = 0;
    if (rk_ending != 0) rk_die(0);
}

static void rk_handle(int number, void (*handler)(int)) {
    struct sigaction action;
    memset(&action, 0, sizeof action);
    sigemptyset(&action.sa_mask);
    action.sa_handler = handler;
    action.sa_flags = SA_NODEFER | SA_RESTART;
    sigaction(number, &action, NULL);
}

/* The reader has a second to take what was printed. A write that is under way ends the program itself. */
static void rk_on_signal(int number) {
    if (rk_ending != 0) return;
    rk_ending = number;
    rk_handle(SIGALRM, rk_die);
    alarm(1);
    if (!rk_is_sending) rk_send();
}

/* A signal that is ignored, as under `nohup`, stays so. */
static void rk_catch_signals(void) {
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP, SIGXFSZ};
    size_t at;
    for (at = 0; at < sizeof numbers / sizeof *numbers; at++) {
        struct sigaction old;
        if (sigaction(numbers[at], NULL, &old) == 0 && old.sa_handler != SIG_IGN) rk_handle(numbers[at], rk_on_signal);
    }
}
#else
static void rk_send(void) {
    if (!rk_output_failed && (fwrite(rk_block, 1, rk_block_count, stdout) != rk_block_count || fflush(stdout) != 0)) {
        rk_output_failed = 1;
        rk_output_error = errno;
    }
    rk_block_count = 0;
}

static void rk_catch_signals(void) {}
#endif

static void rk_write(const char *text, size_t count) {
    /* Each byte is there before it is counted. */
    volatile char *const block = rk_block;
    while (count > 0) {
        size_t end = rk_block_count;
        for (; count > 0 && end < sizeof rk_block; count--) block[end++] = *text++;
        rk_block_count = end;
        if (end == sizeof rk_block) rk_send();
    }
}

/* After a print. It is not put off where someone watches, nor where a signal would lose it. */
static void rk_end_print(void) {
#if RK_POSIX
    static int is_terminal = -1;
    if (is_terminal < 0) is_terminal = isatty(STDOUT_FILENO);
    if (!is_terminal) return;
#endif
    rk_send();
}
