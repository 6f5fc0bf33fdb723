/* Terms as text, without recursion. */

/* Where the text goes, if not to standard output. */
static rk_bytes *rk_sink;

static void rk_put(const char *text) {
    if (rk_sink != NULL) {
        rk_add_bytes(rk_sink, text);
    } else {
        rk_write(text, strlen(text));
    }
}

static void rk_put_count(uint64_t count, const char *after) {
    char numeral[RK_NUMERAL_BYTES];
    sprintf(numeral, "%" PRIu64, count);
    rk_put(numeral);
    rk_put(after);
}

/* As the program is written, a helper is a port of a pair that waits. */
static int rk_looks_open(const rk_machine *m, rk_word word) { return rk_is_wire(word) || rk_has(m, word, RK_HELPER); }

/* The name on a wire, or else a label: <a1> to <z1>, then <a2>. */
static void rk_print_open(rk_word wire, rk_name *owner) {
    static size_t labels;
    const rk_name *name = owner != NULL ? rk_name_on(wire, owner) : NULL;
    rk_note *note;
    char start[] = "<a";
    if (name != NULL || owner == NULL) {
        rk_put(name != NULL ? rk_name_text(name) : "_");
        return;
    }
    note = rk_note_on(wire, rk_group_of(owner)->version);
    if (note->label == 0) note->label = ++labels;
    start[1] = (char)('a' + (note->label - 1) % 26);
    rk_put(start);
    rk_put_count((note->label - 1) / 26 + 1, ">");
}

/* What is left to print: a word, and one of these or the number of its next port. */
#define RK_SHOW_TERM UINT64_MAX
#define RK_SHOW_TAIL (UINT64_MAX - 1)

static void rk_show_later(rk_list *pending, rk_word word, uint64_t part) {
    rk_append(pending, word);
    rk_append(pending, part);
}

static void rk_print_element(rk_list *pending, const char *sign, rk_word list) {
    rk_put(sign);
    rk_show_later(pending, rk_cell(list)[1], RK_SHOW_TAIL);
    rk_show_later(pending, rk_cell(list)[0], RK_SHOW_TERM);
}

static void rk_print_head(const rk_machine *m, rk_list *pending, rk_word word, rk_name *owner) {
    const rk_look *look = &rk_looks[rk_symbol_of(word)];
    char numeral[RK_NUMERAL_BYTES];
    if (rk_is_number(word)) {
        rk_put(rk_numeral(word, numeral));
    } else if (rk_looks_open(m, word)) {
        rk_print_open(word, owner);
    } else if (rk_symbol_of(word) == RK_S_CONS) {
        rk_print_element(pending, "[", word);
    } else if (rk_symbol_of(word) == RK_S_ARRAY) {
        rk_put("[|");
        rk_show_later(pending, word, 0);
    } else {
        rk_put(rk_texts[look->name]);
        if (look->style == RK_BARE || look->style == RK_ZERO) return;
        rk_put("(");
        rk_show_later(pending, word, 0);
    }
}

/* As in Inpla, a list that does not end in [] gets no closing bracket. */
static void rk_print_tail(const rk_machine *m, rk_list *pending, rk_word word, rk_name *owner) {
    if (word == RK_LEAF(RK_S_NIL)) {
        rk_put("]");
    } else if (rk_symbol_of(word) == RK_S_CONS) {
        rk_print_element(pending, ",", word);
    } else if (rk_looks_open(m, word)) {
        rk_put(",");
        rk_print_open(word, owner);
        rk_put("...");
    } else {
        rk_put(":");
        rk_show_later(pending, word, RK_SHOW_TERM);
    }
}

/* Whether the name stands for a port of some other term, and has no term of its own. */
static int rk_is_empty(const rk_machine *m, rk_name *name) {
    const rk_word word = rk_view(name->word);
    const rk_name *other = rk_is_wire(word) ? rk_name_on(word, name) : NULL;
    return rk_looks_open(m, word) && (other == NULL || !rk_points_at(name, other));
}

/* Goes on with an agent's port or an array's element. */
static void rk_print_part(rk_machine *m, rk_list *pending, rk_word word, uint64_t part) {
    const int is_array = RK_PRIMITIVES && rk_symbol_of(word) == RK_S_ARRAY;
    const rk_word length = is_array ? rk_cell(word)[0] : RK_NUMBER(rk_arity(m, word));
    rk_word *place;
    if (length == RK_NUMBER(part)) {
        rk_put(is_array ? "|]" : ")");
        rk_check_output();
        return;
    }
    place = rk_cell(word) + (is_array ? 0 : part);
#if RK_PRIMITIVES
    if (is_array) {
        rk_word *element = rk_find(m, &word, RK_READS, RK_NUMBER(part), &place);
        if (element != NULL) place = element;
    }
#endif
    if (part > 0) rk_put(",");
    rk_show_later(pending, word, part + 1);
    rk_show_later(pending, *place, RK_SHOW_TERM);
}

/* `owner` is the name that has the term, if any. */
static void rk_print_term(rk_machine *m, rk_word term, rk_name *owner) {
    static rk_list pending;
    rk_show_later(&pending, term, RK_SHOW_TERM);
    while (pending.count > 0) {
        const uint64_t part = pending.words[--pending.count];
        const rk_word word = rk_view(pending.words[--pending.count]);
        if (part == RK_SHOW_TERM) {
            rk_print_head(m, &pending, word, owner);
        } else if (part == RK_SHOW_TAIL) {
            rk_print_tail(m, &pending, word, owner);
        } else {
            rk_print_part(m, &pending, word, part);
        }
    }
}

static void rk_print_name(rk_machine *m, rk_name *name) {
    if (name->birth == 0 || rk_is_empty(m, name)) {
        rk_put(name->birth == 0 ? "<NON-DEFINED>" : "<EMPTY>");
    } else {
        rk_print_term(m, name->word, name);
    }
}
