/* The interface: the names that have occurred once, each holding a loose end of the net. Names that may be
 * connected form a group, and the search for the name at the far end of a wire never leaves its group. */

typedef struct rk_name {
    rk_word word;
    size_t birth; /* 0 unless it is live */
    rk_position position;
    size_t group;
    struct rk_name *before, *after; /* a ring of the group's members */
} rk_name;

/* Each net starts a group, which takes in those of the names that it uses. */
typedef struct {
    size_t parent;
    size_t version; /* changes with the group, and no other group has had it */
    size_t indexed; /* the version at which its members were noted in rk_notes */
} rk_group;

/* What is known of an open wire, at one version of its group. */
typedef struct {
    rk_word wire;
    size_t version, label;
    rk_name *ends[2];
} rk_note;

static rk_name rk_names[RK_NAMES];
static rk_group rk_groups[RK_STATEMENTS];
static size_t rk_clock;
static rk_note *rk_notes;
static size_t rk_note_count, rk_note_room;

static const char *rk_name_text(const rk_name *name) { return rk_texts[rk_spellings[name - rk_names].text]; }

static rk_group *rk_group_of(const rk_name *name) {
    size_t at = name->group;
    while (rk_groups[at].parent != at) at = rk_groups[at].parent = rk_groups[rk_groups[at].parent].parent;
    return &rk_groups[at];
}

static rk_note *rk_find_note(rk_word wire) {
    size_t at = (size_t)(wire * UINT64_C(0x9e3779b97f4a7c15) >> 32);
    while (rk_notes[at % rk_note_room].wire != 0 && rk_notes[at % rk_note_room].wire != wire) at++;
    return &rk_notes[at % rk_note_room];
}

/* The note on a wire, which is blank if it is of another version. */
static rk_note *rk_note_on(rk_word wire, size_t version) {
    static const rk_note blank = {0, 0, 0, {NULL, NULL}};
    rk_note *note;
    if (2 * rk_note_count >= rk_note_room) {
        rk_note *old = rk_notes;
        size_t at = rk_note_room;
        rk_notes = (rk_note *)calloc(2 * at + 61, sizeof(rk_note));
        if (rk_notes == NULL) rk_out_of_memory();
        rk_note_room = 2 * at + 61;
        while (at-- > 0) {
            if (old[at].wire != 0) *rk_find_note(old[at].wire) = old[at];
        }
        free(old);
    }
    note = rk_find_note(wire);
    rk_note_count += note->wire == 0;
    if (note->version != version) *note = blank;
    note->wire = wire;
    note->version = version;
    return note;
}

/* The name, other than `asker`, whose loose end is on this open wire. */
static rk_name *rk_name_on(rk_word wire, rk_name *asker) {
    rk_group *group = rk_group_of(asker);
    rk_note *note;
    if (group->indexed != group->version) {
        rk_name *member = asker;
        group->indexed = group->version;
        do {
            if (rk_is_wire(rk_view(member->word))) {
                note = rk_note_on(rk_view(member->word), group->version);
                note->ends[note->ends[0] != NULL] = member;
            }
            member = member->after;
        } while (member != asker);
    }
    note = rk_note_on(wire, group->version);
    return note->ends[note->ends[0] == asker];
}

/* Of two names on one wire, whether the first prints as the second, as `x` does after `x ~ y`. */
static int rk_points_at(const rk_name *from, const rk_name *to) {
    if (from->position != to->position) return from->position < to->position;
    return from->position == RK_RIGHT_OF_LINK ? from->birth > to->birth : from->birth < to->birth;
}

static rk_word rk_forget(rk_name *name) {
    rk_group_of(name)->version = ++rk_clock;
    name->before->after = name->after;
    name->after->before = name->before;
    name->birth = 0;
    return name->word;
}

/* Puts the loose end for each free name of a net in a register. */
static void rk_take_names(rk_machine *m, const rk_statement *net) {
    const size_t group = (size_t)(net - rk_statements);
    rk_name ring;
    uint32_t slot;
    ring.before = ring.after = &ring;
    rk_groups[group].parent = group;
    for (slot = 0; slot < net->count; slot++) {
        const rk_mention *mention = &rk_mentions[net->first + slot];
        rk_name *name = &rk_names[mention->name];
        const int is_new = name->birth == 0;
        if (is_new) {
            name->word = rk_wire(m);
            name->birth = ++rk_clock;
            name->position = mention->position;
            name->group = group;
            name->before = name->after = name;
        }
        if (is_new || rk_group_of(name) != &rk_groups[group]) {
            rk_name *last = name->before;
            rk_group_of(name)->parent = group;
            name->before = ring.before;
            ring.before->after = name;
            last->after = &ring;
            ring.before = last;
        }
        m->registers[slot] = is_new ? name->word : rk_forget(name);
    }
    ring.before->after = ring.after;
    ring.after->before = ring.before;
    rk_groups[group].version = ++rk_clock;
}

/* Lists the open wires of a term. A frozen part has none, however many copies it stands for. */
static void rk_survey(const rk_machine *m, rk_word term, rk_list *wires) {
    static rk_list pending;
    rk_append(&pending, term);
    while (pending.count > 0) {
        const rk_word word = rk_view(pending.words[--pending.count]);
        unsigned port = rk_is_number(word) || rk_is_leaf(word) || rk_is_frozen(word) ? 0 : rk_arity(m, word);
        if (rk_is_wire(word)) rk_append(wires, word);
        while (port-- > 0) rk_append(&pending, rk_cell(word)[port]);
    }
}

/* The name in whose term this one is printed. */
static const rk_name *rk_holder(const rk_machine *m, rk_name *name) {
    static rk_list wires;
    const rk_word wire = rk_view(name->word);
    const rk_name *other;
    if (!rk_is_wire(wire)) return NULL;
    other = rk_name_on(wire, name);
    if (other != NULL) return rk_points_at(other, name) ? other : NULL;
    for (other = name->after; other != name; other = other->after) {
        wires.count = 0;
        rk_survey(m, other->word, &wires);
        while (wires.count > 0) {
            if (wires.words[--wires.count] == wire) return other;
        }
    }
    return NULL;
}

/* After the last net it is enough to forget the name. */
static void rk_free_term(rk_machine *m, rk_name *name) {
    const rk_word term = rk_forget(name);
    if (rk_current - rk_statements < RK_LAST_NET) rk_dismantle(m, term, 0);
}

/* Frees a name, its term and the names in that term, unless it is in another name's term. */
static void rk_free_name(rk_machine *m, const rk_mention *mention) {
    static rk_list doomed;
    rk_name *name = &rk_names[mention->name];
    const rk_name *holder = name->birth != 0 ? rk_holder(m, name) : NULL;
    size_t at;
    if (name->birth == 0) return;
    if (holder != NULL) {
        rk_flush();
        fprintf(stderr, "warning: `%s` cannot be freed because it is referred to by `%s`\n", rk_name_text(name), rk_name_text(holder));
        fprintf(stderr, "%s\n  = help: `free %s;` frees both\n", rk_texts[mention->place], rk_name_text(holder));
        return;
    }
    doomed.count = 0;
    if (name->after != name) rk_survey(m, name->word, &doomed);
    for (at = 0; at < doomed.count; at++) {
        const rk_name *other = rk_name_on(doomed.words[at], name);
        doomed.words[at] = (rk_word)((other != NULL ? other : name) - rk_names);
    }
    rk_free_term(m, name);
    for (at = 0; at < doomed.count; at++) {
        if (rk_names[doomed.words[at]].birth != 0) rk_free_term(m, &rk_names[doomed.words[at]]);
    }
}
