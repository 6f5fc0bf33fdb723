/* Numbers as text. */

#define RK_NUMERAL_BYTES 40

#if RK_FLOATS
/* The fewest digits that read back as this float, which is finite and not negative. Returns the power of ten
 * of the first. */
static int rk_shortest(double value, char *digits) {
    char exact[64], text[RK_NUMERAL_BYTES];
    uint64_t first = 0;
    int count, power;
    /* The digits are rounded here, since printf takes a tie to the even one, and a run takes it up. */
    sprintf(exact, "%.40e", value);
    power = (int)strtol(strchr(exact, 'e') + 1, NULL, 10);
    exact[1] = exact[0];
    for (count = 1; count <= 17; count++) {
        uint64_t candidate;
        first = 10 * first + (uint64_t)(exact[count] - '0');
        /* Above a power of two the floats are twice as far apart, so the next may do where the nearest does not. */
        for (candidate = first + (exact[count + 1] >= '5'); candidate <= first + 1; candidate++) {
            int length;
            sprintf(text, "%" PRIu64 "e%d", candidate, power - count + 1);
            if (strtod(text, NULL) != value) continue;
            length = sprintf(digits, "%" PRIu64, candidate);
            /* Nines that were rounded up. */
            if (length > count) digits[1] = '\0';
            return power + length - count;
        }
    }
    return power;
}

/* It never looks like an integer. */
static const char *rk_float_numeral(double value, char *text) {
    char digits[24] = "", *at = text;
    int power, count, place;
    if (isnan(value)) return "nan";
    if (isinf(value)) return value < 0 ? "-inf" : "inf";
    if (signbit(value)) *at++ = '-';
    power = rk_shortest(fabs(value), digits);
    count = (int)strlen(digits);
    if (power < -4 || power >= 16) {
        sprintf(at, "%c%s%.16se%d", digits[0], count > 1 ? "." : "", digits + 1, power);
        return text;
    }
    for (place = power > 0 ? power : 0; place >= -1 || power - place < count; place--) {
        *at++ = (char)(place <= power && power - place < count ? digits[power - place] : '0');
        if (place == 0) *at++ = '.';
    }
    *at = '\0';
    return text;
}
#endif

/* It may write to `text`, which has RK_NUMERAL_BYTES. */
static const char *rk_numeral(rk_word number, char *text) {
    char *at = text + RK_NUMERAL_BYTES - 1;
    uint64_t rest = (rk_signed(number) < 0 ? 0 - number : number) >> 1;
#if RK_FLOATS
    if (!rk_is_int(number)) return rk_float_numeral(rk_real_of(number), text);
#endif
    *at = '\0';
    do {
        *--at = (char)('0' + rest % 10);
        rest /= 10;
    } while (rest > 0);
    if (rk_signed(number) < 0) *--at = '-';
    return at;
}
