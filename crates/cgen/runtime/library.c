/* A library: the machine and its cells are in the caller's buffer, and an error jumps back to the call. */

typedef char rk_state_fits[sizeof(rk_machine) <= RK_STATE_WORDS * sizeof(rk_word) ? 1 : -1];

RK_COLD RK_ENDS void rk_fail(rk_machine *m, rk_error error, unsigned message, rk_word a, rk_word b) {
    (void)message;
    m->error = (uint8_t)(rk_is_wire(a) || rk_is_wire(b) ? RK_STUCK : error);
    longjmp(*m->escape, 1);
}

RK_INLINE int rk_has_room(const rk_machine *m, unsigned words) { return (size_t)(m->end - m->top) >= words; }

RK_COLD rk_word *rk_grow(rk_machine *m, unsigned words) {
    if (!rk_has_room(m, words)) rk_fail(m, RK_NO_MEMORY, 0, 0, 0);
    m->top += words;
    return m->top - words;
}

/* Cells run out soon enough. */
RK_INLINE void rk_reserve(rk_machine *m, uint64_t words) { (void)m, (void)words; }

RK_INLINE rk_machine *rk_open(void *buffer, size_t bytes) {
    const size_t skipped = (0 - (uintptr_t)buffer) % sizeof(rk_word);
    rk_word *words;
    rk_machine *m;
    unsigned index;
    if (buffer == NULL || bytes < skipped + RK_STATE_WORDS * sizeof(rk_word)) return NULL;
    if (!rk_is_addressable((char *)buffer + bytes)) return NULL;
    words = (rk_word *)(void *)((char *)buffer + skipped);
    m = (rk_machine *)(void *)words;
    for (index = 0; index <= RK_WIDEST; index++) m->free[index] = NULL;
    for (index = 0; index < RK_RESULTS; index++) m->results[index] = 0;
    m->seed = RK_SEED;
    m->top = words + RK_STATE_WORDS;
    m->end = words + (bytes - skipped) / sizeof(rk_word);
    m->epoch = rk_epochs;
#if !RK_DIRECT
    m->todo = 0;
#endif
    m->next = 0;
    m->depth = 0;
    m->error = RK_OK;
    return m;
}

RK_INLINE rk_error rk_status(const rk_machine *m) { return m == NULL ? RK_NO_MEMORY : (rk_error)m->error; }

RK_INLINE size_t rk_used(const rk_machine *m) { return m == NULL ? 0 : (size_t)((const char *)m->top - (const char *)m); }

RK_INLINE rk_word rk_make_int(rk_machine *m, int64_t value) {
    if (rk_value(RK_NUMBER(value)) != value && rk_status(m) == RK_OK) m->error = RK_OVERFLOW;
    return RK_NUMBER(value);
}

/* After an error every new term is the integer 0, so that a caller need only test the status of its call. */
RK_CALLED rk_word rk_make(rk_machine *m, unsigned symbol, unsigned arity, const rk_word *ports) {
    rk_word *cell;
    unsigned port;
    if (rk_status(m) != RK_OK) return 0;
    if (m->free[arity] == NULL && !rk_has_room(m, arity)) {
        m->error = RK_NO_MEMORY;
        return 0;
    }
    cell = rk_alloc(m, arity);
    for (port = 0; port < arity; port++) cell[port] = ports[port];
    return rk_agent(symbol, cell);
}

#if RK_FLOATS
RK_INLINE rk_word rk_make_float(rk_machine *m, double value) {
    const rk_word ports[] = {rk_low(rk_bits(value)), rk_high(rk_bits(value))};
    const rk_word word = rk_tag_float(rk_bits(value));
    return rk_is_tagged_float(word) ? word : rk_make(m, RK_S_FLOAT, RK_FLOAT_WORDS, ports);
}

RK_INLINE double rk_float_value(rk_word term) { return rk_is_number(rk_view(term)) ? rk_real_of(rk_view(term)) : 0; }
#endif

#if RK_ARRAYS
RK_CALLED rk_word rk_make_array(rk_machine *m, size_t length) {
    jmp_buf escape;
    rk_word zero = 0;
    if (rk_status(m) != RK_OK) return 0;
    m->escape = &escape;
    if (setjmp(escape) != 0) return 0;
    if ((uint64_t)length >> 60 != 0) rk_fail(m, RK_NO_MEMORY, 0, 0, 0);
    return rk_new_array(m, length, &zero);
}

RK_INLINE size_t rk_array_length(rk_word array) {
    return rk_signed(rk_length(rk_view(array))) < 0 ? 0 : (size_t)rk_value(rk_length(rk_view(array)));
}

/* The place of an element, or NULL. It changes nothing on the way. */
RK_INLINE rk_word *rk_array_place(rk_word array, size_t index) {
    rk_word *place;
    int64_t shift;
    if (index >= rk_array_length(array)) return NULL;
    place = rk_cell(rk_view(array));
    shift = rk_value(rk_view(place[RK_ROOT_SHIFT]));
    for (place += RK_ROOT; shift >= 0; shift -= RK_CHUNK_BITS) place = rk_cell(rk_view(*place)) + ((uint64_t)index >> shift) % RK_CHUNK_PORTS;
    return place;
}

RK_INLINE rk_word rk_array_at(rk_word array, size_t index) {
    const rk_word *place = rk_array_place(array, index);
    return place == NULL ? 0 : *place;
}

RK_INLINE void rk_array_set(rk_machine *m, rk_word array, size_t index, rk_word element) {
    rk_word *place = rk_status(m) == RK_OK ? rk_array_place(array, index) : NULL;
    if (place != NULL) {
        rk_dismantle(m, *place, 0);
        *place = element;
    } else if (rk_status(m) == RK_OK) {
        m->error = RK_BAD_ARGUMENT;
    }
}
#endif

RK_INLINE int rk_kind(rk_word term) { return rk_is_wire(rk_view(term)) ? RK_S_ANY : (int)rk_symbol_of(rk_view(term)); }
RK_INLINE int64_t rk_int_value(rk_word term) { return rk_is_int(rk_view(term)) ? rk_value(rk_view(term)) : 0; }

RK_INLINE rk_word rk_port(rk_word term, unsigned index) {
    term = rk_view(term);
    return index < rk_epochs[0].symbols[rk_symbol_of(term)].arity ? rk_cell(term)[index] : 0;
}

RK_INLINE void rk_drop(rk_machine *m, rk_word term) {
    if (rk_status(m) == RK_OK) rk_dismantle(m, term, 0);
}

/* `ports` has the partner, and then the agent's own, with RK_EMPTY for each output. */
RK_CALLED void rk_run(rk_machine *m, unsigned symbol, rk_word *ports, rk_word *const *outputs) {
    const unsigned arity = m->epoch->symbols[symbol].arity;
    rk_word *cell = arity > 0 ? rk_alloc(m, arity) : NULL;
    unsigned port;
    for (port = 1; port <= arity; port++) {
        if (ports[port] == RK_EMPTY) {
            ports[port] = cell[port - 1] = rk_wire(m);
        } else {
            cell[port - 1] = ports[port];
            ports[port] = RK_EMPTY;
        }
    }
    rk_reduce_pair(m, rk_agent(symbol, cell), ports[0]);
    for (port = 1; port <= arity; port++) {
        if (ports[port] == RK_EMPTY) continue;
        ports[port] = rk_resolve(m, ports[port]);
        if (rk_is_wire(ports[port])) rk_fail(m, RK_STUCK, 0, 0, 0);
    }
    for (port = 1; port <= arity; port++) {
        if (ports[port] != RK_EMPTY) **outputs++ = ports[port];
    }
}

RK_CALLED rk_error rk_call(rk_machine *m, unsigned symbol, rk_word *ports, rk_word *const *outputs) {
    jmp_buf escape;
    if (rk_status(m) != RK_OK) return rk_status(m);
    m->escape = &escape;
    if (setjmp(escape) == 0) rk_run(m, symbol, ports, outputs);
    m->escape = NULL;
    return rk_status(m);
}
