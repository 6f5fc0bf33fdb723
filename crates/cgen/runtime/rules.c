/* One interaction of any pair, for all that the compiled code does not cover. */

RK_INLINE const rk_rule *rk_find_rule(const rk_epoch *epoch, unsigned a, unsigned b) {
    const unsigned low = a < b ? a : b, high = a < b ? b : a;
    size_t from = 0, to = epoch->rule_count;
    while (from < to) {
        const size_t middle = from + (to - from) / 2;
        const rk_rule *rule = &epoch->rules[middle];
        if (rule->low == low && rule->high == high) return rule;
        if (rule->low < low || (rule->low == low && rule->high < high)) {
            from = middle + 1;
        } else {
            to = middle;
        }
    }
    return NULL;
}

RK_INLINE const rk_rule *rk_find_wildcard(const rk_machine *m, rk_word owner, rk_word matched) {
    if (rk_is_int(matched) || rk_is_inlet(matched) || rk_has(m, matched, RK_HELPER)) return NULL;
    if (rk_about(m, matched)->primitive != 0) return NULL;
    return rk_find_rule(m->epoch, rk_symbol_of(owner), RK_S_ANY);
}

/* `own` is an agent that the rule names. */
RK_CALLED void rk_apply(rk_machine *m, const rk_rule *rule, rk_word own, rk_word other) {
    const uint32_t *recipe = rk_recipes + rule->recipe;
    const unsigned own_side = rule->left != rk_symbol_of(own);
    const int is_wildcard = rule->low == RK_S_ANY || rule->high == RK_S_ANY;
    rk_word sides[2], *slot = m->registers;
    unsigned side;
    sides[own_side] = rk_thaw(m, own);
    sides[!own_side] = is_wildcard ? other : rk_thaw(m, other);
    for (; rk_op(recipe[0]) == RK_OP_NEEDS; recipe += 2) {
        const uint32_t need = rk_operand(recipe[0]);
        rk_word *port = rk_is_number(sides[need % 2]) ? &sides[need % 2] : rk_cell(sides[need % 2]) + need / 4;
        *port = rk_resolve(m, *port);
        if (rk_is_wire(*port)) {
            rk_wait(m, rk_pair_of(sides[0], sides[1]), rk_address(port));
            return;
        }
        if (!(need & 2 ? rk_is_number(*port) : rk_is_int(*port))) rk_fail(m, RK_NOT_AN_INTEGER, (unsigned)recipe[1], *port, 0);
    }
    for (side = 0; side < 2; side++) {
        const unsigned arity = rk_arity(m, sides[side]);
        if (rk_is_number(sides[side]) || (is_wildcard && side != own_side)) {
            *slot++ = sides[side];
        } else if (arity > 0) {
            unsigned port;
            for (port = 0; port < arity; port++) *slot++ = rk_cell(sides[side])[port];
            rk_free(m, rk_cell(sides[side]), arity);
        }
    }
    rk_follow(m, recipe);
}

/* The two inlets of a merger point to one hub: the open end of the output, and whether one has closed. */
RK_INLINE void rk_merge(rk_machine *m, rk_word merger, rk_word data) {
    rk_word *own = rk_cell(rk_thaw(m, merger)), output = own[0];
    data = rk_thaw(m, data);
    if (!rk_is_inlet(merger)) {
        rk_word *hub = rk_cell(data), first = hub[0], second = hub[1];
        rk_free(m, own, 1);
        hub[0] = output;
        hub[1] = 0;
        rk_connect(m, rk_agent(RK_S_INLET, hub), first);
        rk_connect(m, rk_agent(RK_S_INLET, hub), second);
    } else if (rk_symbol_of(data) == RK_S_CONS) {
        const rk_word rest = rk_cell(data)[1];
        own[0] = rk_cell(data)[1] = rk_wire(m);
        rk_leave(m, output, data);
        rk_connect(m, merger, rest);
    } else if (own[1] == 0) {
        own[1] = RK_NUMBER(1);
    } else {
        rk_free(m, own, 2);
        rk_leave(m, output, data);
    }
}

RK_INLINE int rk_merges(unsigned agent, unsigned data) {
    return agent == RK_S_MERGER ? data == RK_S_PAIR : agent == RK_S_INLET && (data == RK_S_CONS || data == RK_S_NIL);
}

RK_INLINE void rk_duplicate(rk_machine *m, rk_word dup, rk_word term) {
    const rk_pair outputs = rk_pair_of(rk_cell(dup)[0], rk_cell(dup)[1]), copies = rk_copy(m, rk_freeze(m, term));
    rk_free(m, rk_cell(dup), 2);
    rk_connect(m, outputs.first, copies.first);
    rk_connect(m, outputs.second, copies.second);
}

/* The pair is oriented. It may go to wait for an integer instead. */
RK_CALLED void rk_interact(rk_machine *m, rk_word agent, rk_word partner) {
    const unsigned a = rk_symbol_of(agent), b = rk_symbol_of(partner);
    const rk_rule *rule = rk_find_rule(m->epoch, a, b), *rival;
    if (rule != NULL) {
        rk_apply(m, rule, agent, partner);
    } else if (rk_merges(a, b)) {
        rk_merge(m, agent, partner);
    } else if (a == RK_S_INLET || b == RK_S_INLET) {
        rk_fail(m, RK_NO_RULE, 0, agent, partner);
    } else if (a == RK_S_ERASER) {
        rk_erase(m, partner);
    } else if (a == RK_S_DUP) {
        rk_duplicate(m, agent, partner);
    } else {
        rule = rk_find_wildcard(m, agent, partner);
        rival = rk_find_wildcard(m, partner, agent);
        if (rival != NULL && (rule == NULL || rival->age < rule->age)) {
            rk_apply(m, rival, partner, agent);
        } else if (rule != NULL) {
            rk_apply(m, rule, agent, partner);
#if RK_PRIMITIVES
        } else if (rk_about(m, agent)->primitive != 0) {
            rk_run_primitive(m, agent, partner);
        } else if (rk_about(m, partner)->primitive != 0) {
            rk_run_primitive(m, partner, agent);
#endif
        } else {
            rk_fail(m, RK_NO_RULE, 0, agent, partner);
        }
    }
}
