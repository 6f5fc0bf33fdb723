/* How a program ends. */

enum { RK_STATUS_ERROR = 1, RK_STATUS_LIMIT = 3 };

static const rk_statement *rk_current;

/* It is no error if nobody reads the output any more. */
static void rk_check_output(void) {
    if (!rk_output_failed) return;
#ifdef EPIPE
    if (rk_output_error == EPIPE) exit(0);
#endif
    fprintf(stderr, "error: cannot write the output: %s\n", strerror(rk_output_error));
    exit(RK_STATUS_ERROR);
}

static void rk_flush(void) {
    rk_send();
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
    rk_send();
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
    while (guess->text != 0 && (guess->epoch != rk_current->epoch || guess->unknown != unknown || guess->other != other)) guess++;
    return guess->text;
}

static void rk_report_pair(unsigned one, unsigned other) {
    const rk_remedy *remedies = rk_remedies + (size_t)rk_current->epoch * RK_SYMBOLS;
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

/* A term in a sentence. It may write to `text`, which has room for a few words and a numeral. */
static const char *rk_phrase(rk_word word, char *text) {
    char numeral[RK_NUMERAL_BYTES];
    if (!rk_is_number(word)) return rk_is_wire(word) ? "an open wire" : rk_texts[rk_looks[rk_symbol_of(word)].phrase];
    sprintf(text, "the %s %.32s", rk_is_int(word) ? "integer" : "float", rk_numeral(word, numeral));
    return text;
}

#if RK_PRIMITIVES
static void rk_report_argument(const rk_machine *m, unsigned problem, rk_word agent, rk_word found) {
    static const char *const wishes[] = {"an integer", "an array", "the token `io.World`", "a text", "a text", "a text"};
    static const char *const places[] = {"", "", "", "", " as the tail of the list", " in the list"};
    char text[2 * RK_NUMERAL_BYTES];
    const int is_list = rk_symbol_of(found) == RK_S_NIL || rk_symbol_of(found) == RK_S_CONS;
    rk_send();
    fprintf(stderr, "error: %s ", rk_phrase(agent, text));
    if (problem == RK_OUTSIDE) {
        fprintf(stderr, "got index %" PRId64 ", but the array has length %" PRId64 "\n", rk_value(found), rk_value(m->registers[0]));
    } else if (problem == RK_NEGATIVE) {
        fprintf(stderr, "got the size %" PRId64 ", which is negative\n", rk_value(found));
    } else if (problem == RK_IS_EMPTY) {
        fputs("got an empty array\n", stderr);
    } else if (problem == RK_BAD_FIELD) {
        fputs("has a brace in its pattern that is not in a field such as `{}`, `{:>4}` or `{:.2}`; write `{{` or `}}` for one\n", stderr);
    } else if (problem == RK_FIELD_COUNT) {
        fprintf(stderr, "needs one value for each field of its pattern, but got %" PRId64 " for %" PRId64 "\n", rk_value(m->registers[0]),
                rk_value(found));
    } else if (problem == RK_NEEDS_DIGITS) {
        fprintf(stderr, "needs an integer for `x` or `b` in a field, but found %s\n", is_list ? "a list" : rk_phrase(found, text));
    } else if (problem == RK_NO_STATUS) {
        fprintf(stderr, "got the status %" PRId64 ", which is not from 0 to 255\n", rk_value(found));
    } else {
        fprintf(stderr, "needs %s as argument %u, but found %s%s\n", wishes[problem / 4], problem % 4 + 1,
                is_list ? "a list" : rk_phrase(found, text), places[problem / 4]);
    }
    rk_show_place(rk_current->place, "while reducing this net", "", "");
}
#endif

RK_COLD RK_ENDS void rk_fail(rk_machine *m, rk_error error, unsigned message, rk_word a, rk_word b) {
    char texts[2][2 * RK_NUMERAL_BYTES];
    const char *first = rk_phrase(a, texts[0]), *second = "";
    const int are_numbers = error == RK_NO_RULE && rk_is_number(a) && rk_is_number(b);
    (void)m;
#if RK_PRIMITIVES
    if (error == RK_BAD_ARGUMENT) {
        rk_report_argument(m, message, a, b);
        exit(RK_STATUS_ERROR);
    }
#endif
    if (are_numbers) {
        first = rk_numeral(a, texts[0]);
        second = rk_numeral(b, texts[1]);
        message = rk_is_int(a | b) ? RK_SAYS_INTEGER_PAIR : RK_SAYS_NUMBER_PAIR;
    }
    if (error == RK_NO_RULE && !are_numbers) {
        rk_report_pair(rk_symbol_of(a), rk_symbol_of(b));
    } else {
        rk_report(&rk_messages[message], first, second);
        rk_advise(0, rk_messages[message].help, first, second);
        if (error == RK_NOT_AN_INTEGER) rk_advise(1, rk_find_guess(rk_symbol_of(a), RK_S_INT), "", "");
    }
    fputc('\n', stderr);
    exit(error == RK_NO_MEMORY ? RK_STATUS_LIMIT : RK_STATUS_ERROR);
}
