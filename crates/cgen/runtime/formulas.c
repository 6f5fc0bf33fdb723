/* The formulas of `math` and `bits` on integers. Each takes two operands, of which it may ignore the second.
 * A word is twice its integer, so it wraps just as 63 bits do. */

#define RK_INT_FORMULA(name, value)                                                     \
    RK_INLINE rk_word rk_int_##name(rk_machine *m, rk_word a, rk_word b, unsigned message) { \
        (void)m, (void)b, (void)message;                                                \
        return (value);                                                                 \
    }

/* A negative count is taken as a large one: it shifts every bit out. */
RK_INLINE unsigned rk_places(rk_word count) { return count > RK_NUMBER(63) ? 63 : (unsigned)(count >> 1); }

RK_INLINE rk_word rk_ones(rk_word bits) {
    rk_word count = 0;
    for (; bits != 0; bits &= bits - 1) count++;
    return count;
}

RK_INLINE rk_word rk_magnitude(rk_machine *m, rk_word a, unsigned message) {
    if (!RK_WRAPS && rk_signed(a) == INT64_MIN) rk_fail(m, RK_OVERFLOW, message, 0, 0);
    return rk_signed(a) < 0 ? 0 - a : a;
}

RK_INT_FORMULA(abs, rk_magnitude(m, a, message))
RK_INT_FORMULA(min, rk_signed(a) < rk_signed(b) ? a : b)
RK_INT_FORMULA(max, rk_signed(a) < rk_signed(b) ? b : a)
RK_INT_FORMULA(floor, a)
RK_INT_FORMULA(round, a)
RK_INT_FORMULA(and, a & b)
RK_INT_FORMULA(or, a | b)
RK_INT_FORMULA(xor, a ^ b)
RK_INT_FORMULA(not, a ^ ~(rk_word)1)
RK_INT_FORMULA(shl, a << rk_places(b))
RK_INT_FORMULA(shr, (rk_word)(rk_signed(a) >> rk_places(b)) & ~(rk_word)1)
RK_INT_FORMULA(count, RK_NUMBER(rk_ones(a)))
RK_INT_FORMULA(wrapAdd, a + b)
RK_INT_FORMULA(wrapSub, a - b)
RK_INT_FORMULA(wrapMul, a * (rk_word)rk_value(b))
