/* `text.format`, as under `reknit run`. */

enum { RK_MAX_FIELD = 65535 };

typedef struct {
    long fill, width, precision; /* -1 for no precision */
    char align, style;
    int has_zeros;
} rk_field;

/* Takes the next byte if it is one of these. */
static char rk_take_one(const char **at, const char *among) { return (char)(**at != '\0' && strchr(among, **at) != NULL ? *(*at)++ : '\0'); }

/* Any number that is too large comes out as one more than the largest. */
static long rk_take_digits(const char **at) {
    long value = 0;
    char digit;
    while ((digit = rk_take_one(at, "0123456789")) != '\0') value = value > RK_MAX_FIELD ? value : 10 * value + (digit - '0');
    return value;
}

/* Takes a field whose first brace is gone. Returns whether it is one. */
static int rk_take_field(const char **at, const char *end, rk_field *field) {
    const rk_field plain = {' ', 0, -1, '\0', '\0', 0};
    *field = plain;
    if (rk_take_one(at, ":") && *at != end) {
        const char *next = *at;
        const long fill = rk_decode(&next, end);
        if (fill != '}' && rk_take_one(&next, "<^>")) {
            field->fill = fill;
            *at = next - 1;
        }
        field->align = rk_take_one(at, "<^>");
        field->has_zeros = rk_take_one(at, "0") != '\0';
        field->width = rk_take_digits(at);
        if (rk_take_one(at, ".")) {
            if (**at < '0' || **at > '9') return 0;
            field->precision = rk_take_digits(at);
        }
        field->style = rk_take_one(at, "?xb");
    }
    return rk_take_one(at, "}") && field->width <= RK_MAX_FIELD && field->precision <= RK_MAX_FIELD;
}

static void rk_add_copies(rk_bytes *text, long letter, long count) {
    while (count-- > 0) rk_add_letter(text, (uint64_t)letter);
}

static void rk_add_number(rk_machine *m, rk_bytes *text, const rk_field *field, rk_word number) {
    const int bits = field->style == 'x' ? 4 : field->style == 'b';
#if RK_FLOATS
    if (!rk_is_int(number) && field->precision >= 0 && isfinite(rk_real_of(number))) {
        /* No float has more than 309 digits before its point. */
        static char digits[RK_MAX_FIELD + 320];
        sprintf(digits, "%.*f", (int)field->precision, rk_real_of(number));
        rk_add_bytes(text, digits);
        return;
    }
#endif
    if (bits > 0) {
        const uint64_t magnitude = (rk_signed(number) < 0 ? 0 - number : number) >> 1;
        int shift = 64 - bits;
        rk_add_copies(text, '-', rk_signed(number) < 0);
        while (shift > 0 && magnitude >> shift == 0) shift -= bits;
        for (; shift >= 0; shift -= bits) rk_add_byte(text, "0123456789abcdef"[(magnitude >> shift) % (1u << bits)]);
        return;
    }
    rk_add_shown(m, text, number);
    if (rk_is_int(number) && field->precision > 0) {
        rk_add_byte(text, '.');
        rk_add_copies(text, '0', field->precision);
    }
}

static void rk_add_field(rk_machine *m, rk_bytes *text, const rk_field *field, rk_word value) {
    static rk_bytes body;
    const int is_number = rk_is_number(value), has_zeros = field->has_zeros && is_number;
    const long fill = has_zeros ? '0' : field->fill;
    long letters = 0, spare, before;
    size_t at = 0, end;
    body.count = 0;
    if (is_number) {
        rk_add_number(m, &body, field, value);
    } else if (field->style != '\0') {
        rk_add_shown(m, &body, value);
    } else {
        rk_add_written(m, &body, value);
    }
    for (end = 0; end < body.count; end++) {
        if ((body.bytes[end] & 0xc0) == 0x80) continue;
        if (!is_number && letters == field->precision) break;
        letters += letters <= RK_MAX_FIELD;
    }
    spare = field->width > letters ? field->width - letters : 0;
    before = has_zeros || field->align == '>' || (field->align == '\0' && is_number) ? spare : field->align == '^' ? spare / 2 : 0;
    if (has_zeros && body.bytes[0] == '-') rk_add_byte(text, body.bytes[at++]);
    rk_add_copies(text, fill, before);
    while (at < end) rk_add_byte(text, body.bytes[at++]);
    rk_add_copies(text, fill, spare - before);
}

/* Returns the number of the pattern's fields. Without values, it only checks them. */
static size_t rk_fill_fields(rk_machine *m, const rk_job *job, const rk_bytes *pattern, const rk_word *values, rk_bytes *text) {
    const char *at = pattern->bytes, *const end = at + pattern->count;
    size_t fields = 0;
    text->count = 0;
    while (at != end) {
        const char byte = *at++;
        rk_field field;
        if ((byte != '{' && byte != '}') || *at == byte) {
            rk_add_byte(text, byte);
            at += byte == '{' || byte == '}';
            continue;
        }
        if (!rk_take_field(&at, end, &field) || byte != '{') rk_fail(m, RK_BAD_ARGUMENT, RK_BAD_FIELD, job->agent, 0);
        if (values != NULL && (field.style == 'x' || field.style == 'b') && !rk_is_int(values[fields])) {
            rk_fail(m, RK_BAD_ARGUMENT, RK_NEEDS_DIGITS, job->agent, values[fields]);
        }
        if (values != NULL) rk_add_field(m, text, &field, values[fields]);
        fields++;
    }
    return fields;
}

static rk_word rk_format(rk_machine *m, const rk_job *job) {
    static rk_bytes pattern, text;
    const rk_word *values = job->inputs[1];
    size_t fields, count = 1;
    rk_encode(m, job, 0, 0, &pattern);
    fields = rk_fill_fields(m, job, &pattern, NULL, &text);
    /* Only tuples have no name. */
    if (fields != 1 && !rk_is_number(*values) && rk_looks[rk_symbol_of(*values)].name == 0) {
        count = rk_arity(m, *values);
        values = rk_cell(*values);
    }
    m->registers[0] = RK_NUMBER(count);
    if (count != fields) rk_fail(m, RK_BAD_ARGUMENT, RK_FIELD_COUNT, job->agent, RK_NUMBER(fields));
    rk_fill_fields(m, job, &pattern, values, &text);
    return rk_new_text(m, text.bytes, text.count);
}
