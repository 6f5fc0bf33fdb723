/* Whole terms: erasing, freezing and copying them. Each walk keeps its way in the cells, and needs no stack. */

#define RK_TOP RK_WIRE

/* An inlet has an address, but no ports, and no rule for Dup or Eraser. */
RK_INLINE int rk_is_inlet(rk_word word) { return rk_tag(word) == RK_LEAF(RK_S_INLET); }
/* A leaf at which no walk needs to stop. */
RK_INLINE int rk_is_plain_leaf(const rk_machine *m, rk_word word) { return rk_is_leaf(word) && (RK_PLAIN_LEAVES || rk_has(m, word, RK_SHAREABLE)); }
RK_INLINE int rk_is_closed(const rk_machine *m, rk_word word) { return rk_is_plain_leaf(m, word) || rk_is_frozen(word); }
RK_INLINE int rk_is_freezable(const rk_machine *m, rk_word word) { return !rk_is_leaf(word) && !rk_is_wire(word) && rk_has(m, word, RK_SHAREABLE); }

/* What a program must not see of an array: the two measures that its cell starts with, its chunks, and the leaf
 * on their spare ports. None of them may meet a rule for integers. */
#define RK_PADDING RK_LEAF(RK_S_NARROWEST)
RK_INLINE unsigned rk_measures(rk_word word) { return RK_PRIMITIVES && !RK_PLAIN_LEAVES && rk_symbol_of(word) == RK_S_ARRAY ? 2 : 0; }
RK_INLINE int rk_is_chunk(rk_word word) { return rk_symbol_of(word) >= RK_S_NARROWEST && rk_symbol_of(word) <= RK_S_WIDEST; }

/* Frees a term. If `erases`, its open wires get an Eraser, and so does each agent that has a rule with that. */
RK_CALLED void rk_dismantle(rk_machine *m, rk_word word, int erases) {
    /* The dead cells that still have terms in them. The first port of each leads to the next. */
    rk_word pending = RK_TOP;
    for (;;) {
        rk_word *cell;
        unsigned port = 1, arity;
        word = rk_resolve(m, word);
        if (erases && word != RK_EMPTY && !rk_has(m, word, RK_ERASED)) {
            rk_leave(m, RK_LEAF(RK_S_ERASER), word);
        } else if (rk_is_leaf(word)) {
            /* It has no cell. */
        } else if (rk_is_frozen(word) && *rk_others(word) > 0) {
            --*rk_others(word);
        } else if (rk_is_wire(word) || rk_is_inlet(word)) {
            if (erases) rk_leave(m, RK_LEAF(RK_S_ERASER), word);
        } else if (rk_is_boxed(word)) {
            rk_free(m, rk_cell(word), RK_FLOAT_WORDS);
        } else {
            rk_word first;
            if (rk_measures(word) > 0) rk_cell(word)[0] = rk_cell(word)[1] = RK_PADDING;
            first = rk_cell(word)[0];
            rk_cell(word)[0] = pending;
            pending = word;
            word = first;
            if (!rk_is_plain_leaf(m, word)) continue;
        }
        if (pending == RK_TOP) return;
        cell = rk_cell(pending);
        arity = rk_arity(m, pending);
        while (port < arity && (cell[port] == RK_EMPTY || rk_is_plain_leaf(m, cell[port]))) port++;
        word = port < arity ? cell[port] : RK_EMPTY;
        if (port + 1 < arity) {
            cell[port] = RK_EMPTY;
        } else {
            pending = cell[0];
            rk_free(m, cell, arity);
        }
    }
}

RK_INLINE void rk_erase(rk_machine *m, rk_word word) {
    if (!rk_is_plain_leaf(m, word)) rk_dismantle(m, word, 1);
}

/* One more owner of a closed word, and one fewer. */
RK_INLINE void rk_acquire(rk_word word) {
    if (rk_is_frozen(word)) ++*rk_others(word);
}

RK_INLINE void rk_release(rk_machine *m, rk_word word) {
    if (!rk_is_frozen(word)) return;
    if (RK_RARELY(*rk_others(word) == 0)) {
        rk_dismantle(m, word, 1);
    } else {
        --*rk_others(word);
    }
}

/* The same agent in a cell that is the caller's alone: its own if there is no other owner, or else a copy. */
RK_INLINE rk_word rk_thaw(rk_machine *m, rk_word word) {
    rk_word *copy;
    unsigned port, arity;
    if (!rk_is_frozen(word)) return word;
    if (*rk_others(word) == 0) return word - RK_FROZEN;
    arity = rk_is_boxed(word) ? RK_FLOAT_WORDS : rk_arity(m, word);
    copy = rk_alloc(m, arity);
    for (port = 0; port < arity; port++) rk_acquire(copy[port] = rk_cell(word)[port]);
    --*rk_others(word);
    return rk_tagged(rk_tag(word), copy);
}

RK_INLINE int rk_is_unsettled(rk_word word) { return rk_is_frozen(word) || rk_is_filled(word); }
RK_COLD rk_word rk_settle(rk_machine *m, rk_word word) { return rk_thaw(m, rk_resolve(m, word)); }
RK_INLINE int rk_is_shared(rk_word word) { return rk_is_frozen(word) && *rk_others(word) > 0; }

/* Settles a word for a match. `home` is the port from which it was read, if code relies on its being there. */
RK_COLD rk_word rk_settled(rk_machine *m, rk_word word, rk_word *home) {
    while (rk_is_unsettled(word)) word = rk_settle(m, word);
    if (home != NULL) *home = word;
    return word;
}

/* The same for a word that has no other owners. */
RK_INLINE rk_word rk_reclaim(rk_machine *m, rk_word word, rk_word *home) {
    word = rk_is_frozen(word) ? word - RK_FROZEN : rk_settle(m, word);
    if (home != NULL) *home = word;
    return word;
}

/* Ends the tests of a match, and has them made again if the word can be settled. */
#define RK_SETTLE(how, word, home, again) \
    if (rk_is_unsettled(word)) {          \
        (word) = how(m, word, home);      \
        goto again;                       \
    }                                     \
    (void)0

RK_INLINE unsigned rk_way_back(const rk_word *cell) {
    unsigned port = 0;
    while ((cell[port] & (RK_WAY_BACK | RK_CLASS)) != (RK_WAY_BACK | 1)) port++;
    return port;
}

/* The term frozen if it is closed, or else as it is. Either way, closed parts of it may now be frozen. */
RK_CALLED rk_word rk_freeze_cells(rk_machine *m, rk_word word) {
    rk_word parent = RK_TOP;
    unsigned port = 0;
    int is_open = 0;
    word = rk_resolve(m, word);
    if (!RK_SHARES || rk_is_frozen(word) || !rk_is_freezable(m, word)) return word;
    for (;;) {
        rk_word *cell = rk_cell(word), other;
        const unsigned arity = rk_arity(m, word);
        if (port == 0) port = rk_measures(word);
        for (; port < arity && !is_open; port++) {
            cell[port] = rk_resolve(m, cell[port]);
            if (!rk_is_closed(m, cell[port])) break;
        }
        if (port < arity && !is_open && rk_is_freezable(m, cell[port])) {
            other = cell[port];
            cell[port] = parent | RK_WAY_BACK;
            parent = word;
            word = other;
            port = 0;
            continue;
        }
        is_open |= port < arity;
        other = is_open ? word : word | RK_FROZEN;
        if (parent == RK_TOP) return other;
        word = parent;
        port = rk_way_back(rk_cell(word));
        parent = rk_cell(word)[port] & ~(rk_word)RK_WAY_BACK;
        rk_cell(word)[port++] = other;
    }
}

RK_INLINE rk_word rk_freeze(rk_machine *m, rk_word word) { return RK_RARELY(!rk_is_closed(m, word)) ? rk_freeze_cells(m, word) : word; }

/* Connects a new Dup to a word, and returns the wires of its copies. */
RK_INLINE rk_pair rk_send_dup(rk_machine *m, rk_word word) {
    rk_word *dup = rk_alloc(m, 2);
    rk_pair copies;
    copies.first = dup[0] = rk_wire(m);
    copies.second = dup[1] = rk_wire(m);
    rk_leave(m, rk_agent(RK_S_DUP, dup), word);
    return copies;
}

/* The copies of a word that the walk does not go below. */
RK_INLINE rk_pair rk_copy_end(rk_machine *m, rk_word word) {
    rk_pair copies = rk_pair_of(word, word);
    if (rk_is_closed(m, word)) {
        rk_acquire(word);
    } else if (rk_is_wire(word) || !rk_has(m, word, RK_COPIED)) {
        copies = rk_send_dup(m, word);
    } else if (rk_symbol_of(word) == RK_S_DUP) {
        copies = rk_pair_of(rk_cell(word)[0], rk_cell(word)[1]);
        rk_free(m, rk_cell(word), 2);
    } else if (rk_is_boxed(word)) {
        copies.second = rk_agent(RK_S_FLOAT, rk_alloc(m, RK_FLOAT_WORDS));
        rk_cell(copies.second)[0] = rk_cell(word)[0];
        rk_cell(copies.second)[1] = rk_cell(word)[1];
    }
    return copies;
}

/* What Dup does. The first copy stays in the term's own cells. */
RK_CALLED rk_pair rk_copy(rk_machine *m, rk_word word) {
    rk_pair parents = rk_pair_of(RK_TOP, RK_TOP), copies;
    for (;;) {
        unsigned port = 0;
        word = rk_resolve(m, word);
        if (!rk_is_leaf(word) && !rk_is_frozen(word) && !rk_is_wire(word) && !rk_is_float(word) &&
            rk_has(m, word, RK_COPIED) && rk_symbol_of(word) != RK_S_DUP) {
            copies = rk_pair_of(word, rk_tagged(rk_tag(word), rk_alloc(m, rk_arity(m, word))));
            for (; port < rk_measures(word); port++) rk_cell(copies.second)[port] = rk_cell(word)[port];
        } else {
            copies = rk_copy_end(m, word);
            do {
                const rk_pair done = copies;
                rk_word *first, *second;
                if (parents.first == RK_TOP) return done;
                copies = parents;
                port = rk_way_back(rk_cell(copies.first));
                first = rk_cell(copies.first) + port;
                second = rk_cell(copies.second) + port;
                parents = rk_pair_of(*first & ~(rk_word)RK_WAY_BACK, *second);
                *first = done.first;
                *second = done.second;
            } while (++port == rk_arity(m, copies.first));
        }
        word = rk_cell(copies.first)[port];
        rk_cell(copies.first)[port] = parents.first | RK_WAY_BACK;
        rk_cell(copies.second)[port] = parents.second;
        parents = copies;
    }
}
