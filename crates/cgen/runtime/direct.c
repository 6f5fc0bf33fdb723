/* The linker of a library whose code covers all that can happen. Whatever else it meets is an error. */

RK_CALLED void rk_push(rk_machine *m, rk_word a, rk_word b) { rk_fail(m, RK_NO_RULE, 0, a, b); }

RK_CALLED rk_word rk_link(rk_machine *m, rk_word a, rk_word b) {
    rk_pair pair = rk_meet(m, a, b);
    if (pair.first == RK_EMPTY) return 0;
    pair = rk_orient(m, pair);
    return rk_enter(m, pair.second, pair.first);
}

RK_INLINE rk_word rk_refuse(rk_machine *m, rk_word partner, rk_word agent) {
    if (agent != RK_LEAF(RK_S_ERASER)) rk_push(m, agent, partner);
    rk_erase(m, partner);
    return 0;
}

RK_INLINE void rk_reduce_pair(rk_machine *m, rk_word agent, rk_word partner) { rk_land(m, rk_link(m, agent, partner)); }
