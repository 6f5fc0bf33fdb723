/* Wires. A wire is a cell of one word. The first end to be connected leaves its term there, and the second
 * takes that term and frees the cell.
 *
 * If the term is another wire, that one notes who leads to it, as the exclusive or of at most two addresses.
 * Whoever connects it writes through to the note. So no chain is longer than two, and wires never outnumber
 * the ends that are held by more than half. */

/* A task, or a pair that waits for an integer: two words, and the next task or the port. */
#define RK_RECORD_WORDS 3

RK_INLINE rk_pair rk_pair_of(rk_word first, rk_word second) {
    rk_pair pair;
    pair.first = first;
    pair.second = second;
    return pair;
}

RK_INLINE rk_word rk_wire(rk_machine *m) {
    rk_word *cell = rk_alloc(m, 1);
    cell[0] = RK_EMPTY;
    return rk_tagged(RK_WIRE, cell);
}

RK_INLINE int rk_is_awaited(rk_word wire) { return rk_tag(*rk_cell(wire)) == RK_WAITING; }
RK_INLINE int rk_is_open(rk_word word) { return rk_is_wire(word) && rk_tag(*rk_cell(word)) == RK_EMPTY; }
RK_INLINE int rk_is_filled(rk_word word) { return rk_is_wire(word) && !rk_is_open(word) && !rk_is_awaited(word); }

/* Looks through filled wires, and leaves them. */
RK_INLINE rk_word rk_view(rk_word word) {
    while (rk_is_filled(word)) word = *rk_cell(word);
    return word;
}

RK_CALLED rk_word rk_resolve_wire(rk_machine *m, rk_word wire) {
    rk_word *cell = rk_cell(wire), content = cell[0];
    if (!rk_is_filled(wire)) return wire;
    if (rk_is_wire(content)) *rk_cell(content) ^= rk_tagged(0, cell);
    rk_free(m, cell, 1);
    return content;
}

/* Reads through a filled wire, and frees it. */
RK_INLINE rk_word rk_resolve(rk_machine *m, rk_word word) { return RK_RARELY(rk_is_wire(word)) ? rk_resolve_wire(m, word) : word; }

/* Leaves a term in an open wire. Returns the cell in which the other end will find it. */
RK_INLINE rk_word *rk_fill(rk_machine *m, rk_word wire, rk_word term) {
    rk_word *cell = rk_cell(wire);
    if (cell[0] != RK_EMPTY) {
        rk_word *noted = rk_cell(cell[0]);
        rk_free(m, cell, 1);
        cell = noted;
    }
    cell[0] = term;
    if (rk_is_wire(term)) *rk_cell(term) ^= rk_tagged(0, cell);
    return cell;
}

/* Set in the port of a waiting pair if it needs the whole term there. */
#define RK_DEEP ((rk_word)1)

RK_INLINE rk_word *rk_awaited_port(const rk_word *record) { return rk_place(record[2] & ~RK_DEEP); }

/* Leaves a pair in the wire on its port. If the other end waits too, neither pair will ever run. */
RK_INLINE void rk_await(rk_machine *m, const rk_word *record) {
    rk_word *port = rk_awaited_port(record);
    if (rk_is_open(*port)) *port = rk_tagged(RK_WIRE, rk_fill(m, *port, rk_tagged(RK_WAITING, record)));
}

/* Connects two words. Returns the pair that this makes or wakes; if there is none, its first is RK_EMPTY. */
RK_CALLED rk_pair rk_meet(rk_machine *m, rk_word a, rk_word b) {
    rk_pair pair = rk_pair_of(RK_EMPTY, RK_EMPTY);
    rk_word wire, term;
    a = rk_resolve(m, a);
    b = rk_resolve(m, b);
    if (!rk_is_wire(a) && !rk_is_wire(b)) return rk_pair_of(a, b);
    wire = !rk_is_wire(b) || (rk_is_wire(a) && rk_is_awaited(a)) ? a : b;
    term = wire == a ? b : a;
    if (wire == term) {
        rk_free(m, rk_cell(wire), 1);
#if !RK_DIRECT
    } else if (rk_is_awaited(wire)) {
        rk_word *record = rk_cell(*rk_cell(wire));
        rk_free(m, rk_cell(wire), 1);
        *rk_awaited_port(record) = term;
#if RK_WHOLES
        if (record[2] & RK_DEEP) {
            /* Only the new part is walked, so a long text may come a letter at a time. */
            const rk_word *open = rk_first_open(m, rk_awaited_port(record));
            if (open != NULL) record[2] = rk_address(open) | RK_DEEP;
        }
#endif
        if (rk_is_wire(*rk_awaited_port(record))) {
            rk_await(m, record);
        } else {
            pair = rk_pair_of(record[0], record[1]);
            rk_free(m, record, RK_RECORD_WORDS);
        }
#endif
    } else {
        rk_fill(m, wire, term);
    }
    return pair;
}

/* Connects two words, and leaves their pair for later. */
RK_INLINE void rk_leave(rk_machine *m, rk_word a, rk_word b) {
    rk_pair pair = rk_meet(m, a, b);
    if (pair.first != RK_EMPTY) rk_push(m, pair.first, pair.second);
}
