/* How a program ends. */

enum { RK_STATUS_ERROR = 1, RK_STATUS_LIMIT = 3 };

static const rk_statement *rk_current;

/* It is no error if nobody reads the output any more. */
static void rk_check_output(void) {
    if (!ferror(stdout)) return;
#ifdef EPIPE
    if (errno == EPIPE) exit(0);
#endif
    fprintf(stderr, "error: cannot write the output: %s\n", strerror(errno));
    exit(RK_STATUS_ERROR);
}

static void rk_flush(void) {
    fflush(stdout);
    rk_check_output();
}

static void rk_say(const char *text, const char *first, const char *second) {
    for (; *text != '\0'; text++) {
        if (*text == '\1' || *text == '\2') {
            fputs(*text == '\1' ? first : second, stderr);
        } else {
            fputc(*text, stderr);
        }
    }
}

static void rk_show_place(uint32_t place, const char *label, const char *first, const char *second) {
    fputs(rk_texts[place], stderr);
    fputs(*label == '\0' ? "" : " ", stderr);
    rk_say(label, first, second);
    fputc('\n', stderr);
}

/* Shows all but the help. */
static void rk_report(const rk_message *message, const char *first, const char *second) {
    fflush(stdout);
    rk_say(rk_texts[message->headline], first, second);
    fputc('\n', stderr);
    if (message->place != 0) rk_show_place(message->place, rk_texts[message->label], first, second);
    if (rk_current->action == RK_NET) rk_show_place(rk_current->place, "while reducing this net", "", "");
}

/* Adds to the help, of which there have been so many parts. */
static int rk_advise(int parts, uint32_t text, const char *first, const char *second) {
    if (text == 0) return parts;
    fputs(parts == 0 ? "  = help: " : "; ", stderr);
    rk_say(rk_texts[text], first, second);
    return parts + 1;
}

static uint32_t rk_find_guess(unsigned unknown, unsigned other) {
    const rk_guess *guess = rk_guesses;
    while (guess->text != 0 && (guess->era != rk_current->era || guess->unknown != unknown || guess->other != other)) guess++;
    return guess->text;
}

static void rk_report_pair(unsigned one, unsigned other) {
    const rk_remedy *remedies = rk_remedies + (size_t)rk_current->era * RK_SYMBOLS;
    const unsigned a = remedies[one].rank <= remedies[other].rank ? one : other, b = a == one ? other : one;
    const char *phrase = rk_texts[rk_looks[b].phrase], *pattern = rk_texts[rk_looks[b].pattern];
    const rk_message *message = &rk_messages[remedies[a].message];
    int parts;
    rk_report(message, phrase, pattern);
    parts = rk_advise(0, remedies[a].expectation != 0 ? remedies[a].expectation : remedies[b].expectation, "", "");
    parts = rk_advise(parts, rk_find_guess(a, b), "", "");
    parts = rk_advise(parts, rk_find_guess(b, a), "", "");
    if (parts == 0) rk_advise(0, message->help, phrase, pattern);
}

RK_COLD RK_ENDS void rk_fail(rk_machine *m, rk_error error, unsigned message, rk_word a, rk_word b) {
    char numbers[2][24];
    const char *first = rk_texts[rk_looks[rk_symbol_of(a)].phrase], *second = "";
    (void)m;
    if (error == RK_NO_RULE && rk_is_int(a) && rk_is_int(b)) {
        sprintf(numbers[0], "%" PRId64, rk_value(a));
        sprintf(numbers[1], "%" PRId64, rk_value(b));
        first = numbers[0];
        second = numbers[1];
        message = RK_SAYS_INTEGER_PAIR;
    }
    if (error == RK_NO_RULE && message != RK_SAYS_INTEGER_PAIR) {
        rk_report_pair(rk_symbol_of(a), rk_symbol_of(b));
    } else {
        rk_report(&rk_messages[message], first, second);
        rk_advise(0, rk_messages[message].help, first, second);
        if (error == RK_NOT_AN_INTEGER) rk_advise(1, rk_find_guess(rk_symbol_of(a), RK_S_INT), "", "");
    }
    fputc('\n', stderr);
    exit(error == RK_NO_MEMORY ? RK_STATUS_LIMIT : RK_STATUS_ERROR);
}
