/* Terms as text, without recursion. */

static void rk_print_int(int64_t value) {
    char digits[24], *at = digits + sizeof digits;
    uint64_t rest = value < 0 ? 0 - (uint64_t)value : (uint64_t)value;
    do {
        *--at = (char)('0' + rest % 10);
        rest /= 10;
    } while (rest > 0);
    if (value < 0) *--at = '-';
    fwrite(at, 1, (size_t)(digits + sizeof digits - at), stdout);
}

/* As the program is written, a helper is a port of a pair that waits. */
static int rk_looks_open(const rk_machine *m, rk_word word) { return rk_is_wire(word) || rk_has(m, word, RK_HELPER); }

/* The name on a wire, or else a label: <a1> to <z1>, then <a2>. */
static void rk_print_open(rk_word wire, rk_name *owner) {
    static size_t labels;
    const rk_name *name = rk_name_on(wire, owner);
    rk_note *note = rk_note_on(wire, rk_group_of(owner)->version);
    if (name != NULL) {
        fputs(rk_name_text(name), stdout);
        return;
    }
    if (note->label == 0) note->label = ++labels;
    printf("<%c%lu>", (int)('a' + (note->label - 1) % 26), (unsigned long)((note->label - 1) / 26 + 1));
}

/* What is left to print: a word, and one of these or the number of its next port. */
enum { RK_SHOW_TERM = 2000, RK_SHOW_TAIL };

static void rk_show_later(rk_list *pending, rk_word word, unsigned part) {
    rk_append(pending, word);
    rk_append(pending, part);
}

static void rk_print_element(rk_list *pending, char sign, rk_word list) {
    putchar(sign);
    rk_show_later(pending, rk_any_cell(list)[1], RK_SHOW_TAIL);
    rk_show_later(pending, rk_any_cell(list)[0], RK_SHOW_TERM);
}

static void rk_print_head(const rk_machine *m, rk_list *pending, rk_word word, rk_name *owner) {
    const rk_look *look = &rk_looks[rk_symbol_of(word)];
    if (rk_is_int(word)) {
        rk_print_int(rk_value(word));
    } else if (rk_looks_open(m, word)) {
        rk_print_open(word, owner);
    } else if (rk_symbol_of(word) == RK_S_CONS) {
        rk_print_element(pending, '[', word);
    } else {
        fputs(rk_texts[look->name], stdout);
        if (look->style == RK_BARE || look->style == RK_ZERO) return;
        putchar('(');
        rk_show_later(pending, word, 0);
    }
}

/* As in Inpla, a list that does not end in [] gets no closing bracket. */
static void rk_print_tail(const rk_machine *m, rk_list *pending, rk_word word, rk_name *owner) {
    if (word == RK_LEAF(RK_S_NIL)) {
        putchar(']');
    } else if (rk_symbol_of(word) == RK_S_CONS) {
        rk_print_element(pending, ',', word);
    } else if (rk_looks_open(m, word)) {
        putchar(',');
        rk_print_open(word, owner);
        fputs("...", stdout);
    } else {
        putchar(':');
        rk_show_later(pending, word, RK_SHOW_TERM);
    }
}

/* Whether the name stands for a port of some other term, and has no term of its own. */
static int rk_is_empty(const rk_machine *m, rk_name *name) {
    const rk_word word = rk_view(name->word);
    const rk_name *other = rk_is_wire(word) ? rk_name_on(word, name) : NULL;
    return rk_looks_open(m, word) && (other == NULL || !rk_points_at(name, other));
}

static void rk_print_name(const rk_machine *m, rk_name *name) {
    static rk_list pending;
    if (name->birth == 0 || rk_is_empty(m, name)) {
        fputs(name->birth == 0 ? "<NON-DEFINED>" : "<EMPTY>", stdout);
        return;
    }
    rk_show_later(&pending, name->word, RK_SHOW_TERM);
    while (pending.count > 0) {
        const unsigned part = (unsigned)pending.words[--pending.count];
        const rk_word word = rk_view(pending.words[--pending.count]);
        if (part == RK_SHOW_TERM) {
            rk_print_head(m, &pending, word, name);
        } else if (part == RK_SHOW_TAIL) {
            rk_print_tail(m, &pending, word, name);
        } else if (part == rk_arity(m, word)) {
            putchar(')');
            rk_check_output();
        } else {
            if (part > 0) putchar(',');
            rk_show_later(&pending, word, part + 1);
            rk_show_later(&pending, rk_any_cell(word)[part], RK_SHOW_TERM);
        }
    }
}
