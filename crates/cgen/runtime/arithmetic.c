/* Checked arithmetic. A word is twice its integer, so it overflows exactly when 63 bits do. */

#if RK_GNU && (__GNUC__ >= 5 || defined(__clang__))
#define rk_sum_overflows __builtin_add_overflow
#define rk_difference_overflows __builtin_sub_overflow
#define rk_product_overflows __builtin_mul_overflow
#else
RK_INLINE int rk_sum_overflows(int64_t a, int64_t b, int64_t *result) {
    *result = rk_signed((rk_word)a + (rk_word)b);
    return (*result < a) != (b < 0);
}

RK_INLINE int rk_difference_overflows(int64_t a, int64_t b, int64_t *result) {
    *result = rk_signed((rk_word)a - (rk_word)b);
    return (*result > a) != (b < 0);
}

RK_INLINE int rk_product_overflows(int64_t a, int64_t b, int64_t *result) {
    *result = rk_signed((rk_word)a * (rk_word)b);
    return b == -1 ? a == INT64_MIN : b != 0 && *result / b != a;
}
#endif

RK_INLINE rk_word rk_add(rk_machine *m, rk_word a, rk_word b, unsigned message) {
    int64_t result;
    if (RK_RARELY(rk_sum_overflows(rk_signed(a), rk_signed(b), &result)) && !RK_WRAPS) rk_fail(m, RK_OVERFLOW, message, 0, 0);
    return (rk_word)result;
}

RK_INLINE rk_word rk_sub(rk_machine *m, rk_word a, rk_word b, unsigned message) {
    int64_t result;
    if (RK_RARELY(rk_difference_overflows(rk_signed(a), rk_signed(b), &result)) && !RK_WRAPS) rk_fail(m, RK_OVERFLOW, message, 0, 0);
    return (rk_word)result;
}

RK_INLINE rk_word rk_mul(rk_machine *m, rk_word a, rk_word b, unsigned message) {
    int64_t result;
    if (RK_RARELY(rk_product_overflows(rk_signed(a), rk_value(b), &result)) && !RK_WRAPS) rk_fail(m, RK_OVERFLOW, message, 0, 0);
    return (rk_word)result;
}

/* The message for an overflow follows the one for a divisor of 0. */
RK_INLINE rk_word rk_div(rk_machine *m, rk_word a, rk_word b, unsigned message) {
    if (RK_RARELY(b == 0)) rk_fail(m, RK_DIVISION_BY_ZERO, message, 0, 0);
    if (RK_RARELY(b == RK_NUMBER(-1))) return rk_sub(m, 0, a, message + 1);
    return RK_NUMBER(rk_signed(a) / rk_signed(b));
}

RK_INLINE rk_word rk_rem(rk_machine *m, rk_word a, rk_word b, unsigned message) {
    if (RK_RARELY(b == 0)) rk_fail(m, RK_DIVISION_BY_ZERO, message, 0, 0);
    return (rk_word)(rk_signed(a) % rk_signed(b));
}

/* SplitMix64, scaled by the high half of a product. */
RK_CALLED rk_word rk_rand(rk_machine *m, rk_word bound, unsigned message) {
    const uint64_t half = 0xffffffffu, range = (rk_signed(bound) < 0 ? 0 - bound : bound) >> 1;
    uint64_t bits, low, middle;
    if (bound == 0) rk_fail(m, RK_RAND_OF_ZERO, message, 0, 0);
    bits = m->seed += UINT64_C(0x9e3779b97f4a7c15);
    bits = (bits ^ (bits >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ (bits >> 27)) * UINT64_C(0x94d049bb133111eb);
    bits ^= bits >> 31;
    low = (bits >> 32) * (range & half) + ((bits & half) * (range & half) >> 32);
    middle = (bits & half) * (range >> 32) + (low & half);
    return RK_NUMBER((bits >> 32) * (range >> 32) + (low >> 32) + (middle >> 32));
}
