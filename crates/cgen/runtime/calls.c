/* Calls. C promises no tail calls. A library makes each by way of its caller, so that its stack has a small
 * bound. A program leaves them to the compiler, and watches the stack. */

#if RK_LIBRARY
static rk_word rk_bounce(rk_machine *m);

/* Makes the tail calls that a function has asked for. */
RK_INLINE rk_word rk_land(rk_machine *m, rk_word result) {
    while (m->next != 0) result = rk_bounce(m);
    return result;
}
#else
RK_INLINE rk_word rk_land(const rk_machine *m, rk_word result) {
    (void)m;
    return result;
}
#endif

/* The agent that acts comes first. */
RK_INLINE rk_pair rk_orient(const rk_machine *m, rk_pair pair) {
    return rk_about(m, pair.first)->priority < rk_about(m, pair.second)->priority ? rk_pair_of(pair.second, pair.first) : pair;
}
