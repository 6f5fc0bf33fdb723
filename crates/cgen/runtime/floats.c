/* Floats. Compiled code keeps the bits of one in a variable. Its word is those bits, rotated so that two of the
 * exponent are the class; or else a cell of two integers, each with 32 of the bits in its upper half. */

#include <math.h>

/* A fused multiplication would round otherwise than `reknit run` does. */
#if defined(__clang__)
#pragma STDC FP_CONTRACT OFF
#elif RK_GNU && defined(__FP_FAST_FMA) && !defined(__STRICT_ANSI__)
#pragma GCC optimize("fp-contract=off")
#endif

typedef union {
    double real;
    rk_word bits;
} rk_float;

RK_INLINE double rk_real(rk_word bits) {
    rk_float number;
    number.bits = bits;
    return number.real;
}

RK_INLINE rk_word rk_bits(double real) {
    rk_float number;
    number.real = real;
    return number.bits;
}

RK_INLINE rk_word rk_low(rk_word bits) { return bits << 32; }
RK_INLINE rk_word rk_high(rk_word bits) { return bits >> 32 << 32; }
RK_INLINE rk_word rk_rotate(rk_word bits, unsigned left) { return bits << left | bits >> (64 - left); }

/* The word of a float, if it comes out with the class of one. */
RK_INLINE rk_word rk_tag_float(rk_word bits) { return rk_rotate(bits + RK_FLOAT_BIAS, RK_FLOAT_ROTATION); }

RK_INLINE rk_word rk_read_float(rk_word word) {
    if (RK_RARELY(!rk_is_tagged_float(word))) return rk_cell(word)[0] >> 32 | rk_cell(word)[1];
    return rk_rotate(word, 64 - RK_FLOAT_ROTATION) - RK_FLOAT_BIAS;
}

RK_INLINE rk_word rk_to_float(rk_word integer) { return rk_bits((double)rk_value(integer)); }

/* The value of an integer or a float. */
RK_INLINE double rk_real_of(rk_word number) {
    return rk_real(rk_is_int(number) ? rk_to_float(number) : rk_read_float(number));
}

RK_INLINE rk_word rk_box(rk_machine *m, rk_word bits) {
    rk_word *cell;
    if (!RK_RARELY(!rk_is_tagged_float(rk_tag_float(bits)))) return rk_tag_float(bits);
    cell = rk_alloc(m, RK_FLOAT_WORDS);
    cell[0] = rk_low(bits);
    cell[1] = rk_high(bits);
    return rk_agent(RK_S_FLOAT, cell);
}

/* Uses up a number, and gives its bits as a float. */
RK_INLINE rk_word rk_unbox(rk_machine *m, rk_word number) {
    const rk_word bits = rk_bits(rk_real_of(number));
    if (RK_RARELY(!rk_is_leaf(number))) rk_dismantle(m, number, 0);
    return bits;
}

RK_INLINE rk_word rk_float_rand(rk_machine *m, rk_word bound) {
    const int64_t steps = INT64_C(1) << 53;
    return rk_bits((double)rk_value(rk_rand(m, RK_NUMBER(steps), 0)) / (double)steps * rk_real(bound));
}

/* The formulas of `math` on the bits of floats. Each takes two operands, of which it may ignore the second. */
#define RK_FLOAT_FORMULA(name, value)                                                     \
    RK_INLINE rk_word rk_float_##name(rk_machine *m, rk_word a, rk_word b, unsigned message) { \
        const double x = rk_real(a), y = rk_real(b);                                      \
        (void)m, (void)y, (void)message;                                                  \
        return (value);                                                                   \
    }

/* NaN wins, and -0.0 is below 0.0. */
RK_INLINE double rk_pick(double x, double y, int wants_lesser) {
    if (isnan(x) || isnan(y)) return x + y;
    return (x < y || (x == y && signbit(x))) == wants_lesser ? x : y;
}

RK_INLINE rk_word rk_whole(rk_machine *m, double x, unsigned message) {
    if (!(x >= -0x1p62 && x < 0x1p62)) rk_fail(m, RK_OVERFLOW, message, 0, 0);
    return RK_NUMBER((int64_t)x);
}

RK_FLOAT_FORMULA(sqrt, rk_bits(sqrt(x)))
RK_FLOAT_FORMULA(exp, rk_bits(exp(x)))
RK_FLOAT_FORMULA(ln, rk_bits(log(x)))
RK_FLOAT_FORMULA(pow, rk_bits(pow(x, y)))
RK_FLOAT_FORMULA(sin, rk_bits(sin(x)))
RK_FLOAT_FORMULA(cos, rk_bits(cos(x)))
RK_FLOAT_FORMULA(tan, rk_bits(tan(x)))
RK_FLOAT_FORMULA(atan2, rk_bits(atan2(x, y)))
RK_FLOAT_FORMULA(rem, rk_bits(fmod(x, y)))
RK_FLOAT_FORMULA(abs, rk_bits(fabs(x)))
RK_FLOAT_FORMULA(min, rk_bits(rk_pick(x, y, 1)))
RK_FLOAT_FORMULA(max, rk_bits(rk_pick(x, y, 0)))
RK_FLOAT_FORMULA(toFloat, rk_bits(x))
RK_FLOAT_FORMULA(floor, rk_whole(m, floor(x), message))
RK_FLOAT_FORMULA(round, rk_whole(m, round(x), message))
