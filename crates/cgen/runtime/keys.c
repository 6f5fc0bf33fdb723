/* The primitives of `term`: the hash and the order of whole terms, which are those of `reknit run`. The table above has
 * what stands for each symbol in a hash, and its place in the order. */

#define RK_HASH_FACTOR UINT64_C(0x9e3779b97f4a7c15)
#define RK_HASH_CONS UINT64_C(0x2545f4914f6cdd1d)

#if RK_FLOATS
/* The bits of a number as a float. There is one zero, and one nan. */
static rk_word rk_canonical(rk_word number) {
    const double real = rk_real_of(number);
    return isnan(real) ? UINT64_C(0x7ff8) << 48 : rk_bits(real) << 1 == 0 ? 0 : rk_bits(real);
}
#endif

/* The number of a term's ports, or of an array's elements. */
static size_t rk_key_arity(const rk_machine *m, rk_word word) {
    return rk_symbol_of(word) == RK_S_ARRAY ? (size_t)rk_value(rk_length(word)) : rk_arity(m, word);
}

static rk_word rk_key_child(rk_machine *m, rk_word word, size_t index) {
    return rk_symbol_of(word) == RK_S_ARRAY ? *rk_element(m, &word, RK_READS, RK_NUMBER(index)) : rk_cell(word)[index];
}

static uint64_t rk_mix_hash(uint64_t hash, uint64_t part) {
    const uint64_t product = (hash ^ part) * RK_HASH_FACTOR;
    return product ^ product >> 32;
}

static rk_word rk_hash_key(rk_machine *m, rk_word word) {
    rk_word *pending = NULL;
    uint64_t hash = 0;
    for (;;) {
        const unsigned symbol = rk_symbol_of(word);
        size_t port = rk_key_arity(m, word);
        uint64_t part = rk_is_int(word) ? (uint64_t)rk_value(word) : rk_keys[symbol].code;
#if RK_FLOATS
        if (rk_is_float(word)) part = rk_canonical(word);
#endif
        hash = symbol == RK_S_CONS ? hash + RK_HASH_CONS : rk_mix_hash(hash, part);
        if (symbol == RK_S_ARRAY) hash = rk_mix_hash(hash, port);
        if (port == 0 && pending == NULL) return RK_NUMBER(hash * RK_HASH_FACTOR >> 2);
        while (port > 1) rk_postpone(m, &pending, rk_key_child(m, word, --port));
        word = port == 0 ? rk_next_pending(m, &pending) : rk_key_child(m, word, 0);
    }
}

static int rk_order_of(int64_t a, int64_t b) { return (a > b) - (a < b); }

static int rk_order_parts(rk_word a, rk_word b) {
    if (rk_is_int(a | b)) return rk_order_of(rk_signed(a), rk_signed(b));
    if (rk_is_number(a) != rk_is_number(b)) return rk_is_number(a) ? -1 : 1;
#if RK_FLOATS
    if (rk_is_number(a)) {
        const double x = rk_real_of(a), y = rk_real_of(b);
        int order;
        if (rk_canonical(a) != rk_canonical(b)) return isnan(y) || x < y ? -1 : 1;
        if (rk_is_int(a) == rk_is_int(b)) return 0;
        /* The integer may have been rounded. */
        order = rk_order_of(rk_is_int(a) ? rk_value(a) : (int64_t)x, rk_is_int(b) ? rk_value(b) : (int64_t)y);
        return order != 0 ? order : rk_is_int(a) ? -1 : 1;
    }
#endif
    return rk_order_of(rk_keys[rk_symbol_of(a)].rank, rk_keys[rk_symbol_of(b)].rank);
}

static rk_word rk_order_keys(rk_machine *m, rk_word a, rk_word b) {
    rk_word *pending = NULL;
    for (;;) {
        size_t port;
        int order;
        while (rk_tag(a) == RK_LEAF(RK_S_CONS) && rk_tag(b) == rk_tag(a) && a != b && *rk_cell(a) == *rk_cell(b)) {
            a = rk_cell(a)[1];
            b = rk_cell(b)[1];
        }
        port = a == b ? 0 : rk_key_arity(m, a);
        order = rk_order_parts(a, b);
        if (order == 0 && a != b) order = rk_order_of((int64_t)port, (int64_t)rk_key_arity(m, b));
        while (order != 0 && pending != NULL) rk_next_pending(m, &pending);
        if (order != 0 || (port == 0 && pending == NULL)) return RK_NUMBER(order);
        for (; port > 1; port--) {
            rk_postpone(m, &pending, rk_key_child(m, b, port - 1));
            rk_postpone(m, &pending, rk_key_child(m, a, port - 1));
        }
        a = port == 0 ? rk_next_pending(m, &pending) : rk_key_child(m, a, 0);
        b = port == 0 ? rk_next_pending(m, &pending) : rk_key_child(m, b, 0);
    }
}
