/* Walks that must not change a term. What they have yet to see is kept in cells, since a library has no other memory. */

RK_INLINE void rk_postpone(rk_machine *m, rk_word **pending, rk_word word) {
    rk_word *cell = rk_alloc(m, 2);
    cell[0] = word;
    cell[1] = rk_address(*pending);
    *pending = cell;
}

RK_INLINE rk_word rk_next_pending(rk_machine *m, rk_word **pending) {
    rk_word *cell = *pending;
    const rk_word word = cell[0];
    *pending = rk_place(cell[1]);
    rk_free(m, cell, 2);
    return word;
}

static rk_word *rk_first_open(rk_machine *m, rk_word *place) {
    rk_word *pending = NULL;
    while (!rk_is_wire(rk_at(m, place))) {
        rk_word *cell = rk_cell(*place), *next = NULL;
        unsigned port;
        for (port = rk_is_leaf(*place) || rk_is_frozen(*place) ? 0 : rk_arity(m, *place); port-- > 0;) {
            if (rk_is_leaf(cell[port])) continue;
            if (next != NULL) rk_postpone(m, &pending, rk_address(next));
            next = cell + port;
        }
        if (next == NULL && pending == NULL) return NULL;
        place = next != NULL ? next : rk_place(rk_next_pending(m, &pending));
    }
    while (pending != NULL) rk_next_pending(m, &pending);
    return place;
}
