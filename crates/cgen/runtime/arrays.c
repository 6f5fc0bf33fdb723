/* Arrays. Here one is a cell with a length, a shift and a radix tree of chunks, which are laid out like agents.
 * The bits of an index from the shift up choose a port of the root, and each level below takes the next RK_CHUNK_BITS. */

enum { RK_LENGTH, RK_ROOT_SHIFT, RK_ROOT };
/* The last is a write of a closed word. */
typedef enum { RK_MEASURES, RK_READS, RK_WRITES, RK_REPLACES } rk_access;
/* Each symbol of a chunk has four times the ports of the one before. */
enum { RK_CHUNK_PORTS = 1 << RK_CHUNK_BITS, RK_FULL_CHUNK = RK_S_NARROWEST + RK_CHUNK_BITS / 2 - 1 };

/* Reads through a wire at a place. A frozen cell has none, and so is not written. */
RK_INLINE rk_word rk_at(rk_machine *m, rk_word *place) { return RK_RARELY(rk_is_wire(*place)) ? *place = rk_resolve(m, *place) : *place; }

/* The place of an element, or of the length. Without one it is NULL, and `*open` may be a place with an open wire
 * that is in the way. To write, all on the way is thawed. For a closed word, the frozen chunks only become the array's
 * own and stay frozen, so that the next Dup need not walk them again. */
RK_INLINE rk_word *rk_find(rk_machine *m, rk_word *array, rk_access access, rk_word index, rk_word **open) {
    rk_word *place;
    int64_t shift;
    if (rk_tag(rk_at(m, array)) != RK_LEAF(RK_S_ARRAY)) return NULL;
    if (access >= RK_WRITES) *array = rk_thaw(m, *array);
    place = rk_cell(*array);
    if (rk_is_wire(rk_at(m, *open = place + RK_LENGTH))) return NULL;
    if (access == RK_MEASURES) return place + RK_LENGTH;
    if (index >= place[RK_LENGTH] || rk_is_wire(rk_at(m, *open = place + RK_ROOT_SHIFT))) return NULL;
    shift = rk_value(place[RK_ROOT_SHIFT]);
    for (place += RK_ROOT; shift >= 0; shift -= RK_CHUNK_BITS) {
        if (rk_is_wire(rk_at(m, *open = place))) return NULL;
        if (access == RK_WRITES && RK_RARELY(rk_is_frozen(*place))) *place = rk_settle(m, *place);
        if (access == RK_REPLACES && RK_RARELY(rk_is_shared(*place))) *place = rk_settle(m, *place) | RK_FROZEN;
        place = rk_cell(*place) + (index >> 1 >> shift) % RK_CHUNK_PORTS;
    }
    return place;
}

RK_INLINE rk_word *rk_element(rk_machine *m, rk_word *array, rk_access access, rk_word index) {
    rk_word *open;
    return rk_find(m, array, access, index, &open);
}

/* The place at which this word is to be stored. */
RK_INLINE rk_word *rk_element_for(rk_machine *m, rk_word *array, rk_word index, rk_word word) {
    return rk_element(m, array, RK_SHARES && rk_is_closed(m, word) ? RK_REPLACES : RK_WRITES, index);
}

/* Freezes a new element of an array whose chunks are frozen, if it can be. */
RK_INLINE rk_word rk_seal(rk_machine *m, rk_word array, rk_word word) {
    if (!RK_SHARES || rk_is_closed(m, word) || rk_tag(array) != RK_LEAF(RK_S_ARRAY)) return word;
    return rk_is_frozen(rk_cell(array)[RK_ROOT]) ? rk_freeze(m, word) : word;
}

/* The integer 1, or 0 if an element has no place. */
RK_INLINE rk_word rk_swap(rk_machine *m, rk_word *array, rk_word first, rk_word second) {
    rk_word *a = rk_element(m, array, RK_READS, first), *b = rk_element(m, array, RK_READS, second), x, y;
    if (!a || !b) return RK_NUMBER(0);
    x = *a;
    y = *b;
    *rk_element_for(m, array, first, y) = y;
    *rk_element_for(m, array, second, x) = x;
    return RK_NUMBER(1);
}

/* The length, or -1 if the word is no array as it is. */
RK_INLINE rk_word rk_length(rk_word array) {
    return rk_tag(array) == RK_LEAF(RK_S_ARRAY) && rk_is_int(rk_cell(array)[RK_LENGTH]) ? rk_cell(array)[RK_LENGTH] : RK_NUMBER(-1);
}

/* Does what Dup does to the term at a place, and leaves one copy there. */
RK_INLINE rk_word rk_copy_at(rk_machine *m, rk_word *place) {
    rk_pair copies;
    if (rk_is_closed(m, *place)) {
        rk_acquire(*place);
        return *place;
    }
    copies = rk_copy(m, rk_freeze(m, *place));
    *place = copies.first;
    return copies.second;
}

/* A chunk with so many copies of a term below it. It recurses once for each level, of which there are 16 at most. */
RK_CALLED rk_word rk_chunk(rk_machine *m, unsigned symbol, unsigned shift, uint64_t length, rk_word *value) {
    const unsigned ports = m->epoch->symbols[symbol].arity;
    const uint64_t step = UINT64_C(1) << shift;
    rk_word *cell = rk_alloc(m, ports);
    unsigned port;
    for (port = 0; port < ports; port++) {
        const uint64_t part = length < step ? length : step;
        cell[port] = part == 0 ? RK_PADDING : shift == 0 ? rk_copy_at(m, value) : rk_chunk(m, RK_FULL_CHUNK, shift - RK_CHUNK_BITS, part, value);
        length -= part;
    }
    return rk_agent(symbol, cell);
}

RK_INLINE rk_word rk_new_array(rk_machine *m, uint64_t length, rk_word *value) {
    unsigned shift = 0, root = RK_S_NARROWEST;
    rk_word *cell = rk_alloc(m, 3);
    while (length > 0 && (length - 1) >> shift >= RK_CHUNK_PORTS) shift += RK_CHUNK_BITS;
    while (length > 0 && (length - 1) >> shift >= m->epoch->symbols[root].arity) root++;
    cell[RK_LENGTH] = RK_NUMBER(length);
    cell[RK_ROOT_SHIFT] = RK_NUMBER(shift);
    cell[RK_ROOT] = rk_chunk(m, root, shift, length, value);
    return rk_agent(RK_S_ARRAY, cell);
}

/* A chunk whose ports are all spare. */
RK_INLINE rk_word rk_spare_chunk(rk_machine *m, unsigned symbol) { return rk_chunk(m, symbol, 0, 0, NULL); }

/* Makes an array one longer, and returns the new place. There is no open wire on the way to its last element. */
RK_INLINE rk_word *rk_lengthen(rk_machine *m, rk_word *array) {
    rk_word *cell = rk_cell(*array = rk_thaw(m, *array)), *place = cell + RK_ROOT;
    const uint64_t index = cell[RK_LENGTH] >> 1;
    int64_t shift = index == 0 ? 0 : rk_value(cell[RK_ROOT_SHIFT]);
    if (index == 0) {
        if (rk_is_wire(cell[RK_ROOT_SHIFT])) rk_erase(m, cell[RK_ROOT_SHIFT]);
        rk_erase(m, *place);
        *place = rk_spare_chunk(m, RK_S_NARROWEST);
    } else if (index >> shift == rk_arity(m, *place)) {
        const rk_word old = *place;
        const int is_full = rk_symbol_of(old) == RK_FULL_CHUNK;
        *place = rk_spare_chunk(m, is_full ? (unsigned)RK_S_NARROWEST : rk_symbol_of(old) + 1);
        if (is_full) {
            *rk_cell(*place) = old;
            shift += RK_CHUNK_BITS;
        } else {
            rk_word *ports = rk_cell(rk_thaw(m, old));
            unsigned port;
            for (port = 0; port < rk_arity(m, old); port++) rk_cell(*place)[port] = ports[port];
            rk_free(m, ports, port);
        }
    }
    cell[RK_LENGTH] += RK_NUMBER(1);
    cell[RK_ROOT_SHIFT] = RK_NUMBER(shift);
    for (; shift >= 0; shift -= RK_CHUNK_BITS) {
        /* A spare port may have a copy that is yet to come. */
        if (rk_is_leaf(rk_at(m, place)) || rk_is_wire(*place)) {
            rk_erase(m, *place);
            *place = rk_spare_chunk(m, RK_FULL_CHUNK);
        }
        place = rk_cell(*place = rk_thaw(m, *place)) + (index >> shift) % RK_CHUNK_PORTS;
    }
    rk_erase(m, *place);
    return place;
}
