/* Recipes: nets as data. They serve the nets of the program, the rest of a function that cannot go on, and
 * the one step of a rule that follows. A term is written with its agents before their ports. */

enum {
    /* Terms. */
    RK_OP_INT,    /* a small integer */
    RK_OP_WORD,   /* any word, in the two items that follow */
    RK_OP_AGENT,  /* an agent, whose ports follow */
    RK_OP_GET,    /* what a register holds */
    RK_OP_COPY,   /* a copy of the number in a register */
    RK_OP_FLOAT,  /* a float, whose bits are in the two items that follow */
    RK_OP_BOX,    /* the float whose bits are in a register */
    RK_OP_WIRE,   /* a new wire, whose other end goes to a register */
    RK_OP_OUTPUT, /* a new wire, whose other end goes to the place in a register */
    /* Steps. */
    RK_OP_LINK,    /* connects two terms */
    RK_OP_FILL,    /* writes a term to the place in a register */
    RK_OP_PLACE,   /* sets a register to the place at an address and an offset */
    RK_OP_RESULT,  /* the same for the place of a result */
    RK_OP_COMPUTE, /* the same for an operator, a message and two terms */
    RK_OP_UNLESS,  /* skips so many items if a term is 0 */
    RK_OP_TO_FLOAT,
    RK_OP_DROP, /* frees the number in a register */
    RK_OP_ACQUIRE,
    RK_OP_RELEASE,
    RK_OP_FREE,  /* frees the cell in a register, of the size that follows */
    RK_OP_NEEDS, /* starts a rule: a number must be on a port; then a message */
    RK_OP_END
};

enum { RK_ADD, RK_SUB, RK_MUL, RK_DIV, RK_REM, RK_EQ, RK_NE, RK_LT, RK_LE, RK_GT, RK_GE, RK_RAND, RK_FORMULA };

#define RK_OP_BITS 5
#define RK_ITEM(op, operand) ((uint32_t)(operand) << RK_OP_BITS | (op))
#define RK_INT(n) RK_ITEM(RK_OP_INT, n)
#define RK_WORD(high, low) RK_OP_WORD, high, low
#define RK_AGENT(symbol) RK_ITEM(RK_OP_AGENT, symbol)
#define RK_GET(r) RK_ITEM(RK_OP_GET, r)
#define RK_COPY(r) RK_ITEM(RK_OP_COPY, r)
#define RK_FLOAT(high, low) RK_OP_FLOAT, high, low
#define RK_BOX(r) RK_ITEM(RK_OP_BOX, r)
#define RK_NEW_WIRE(r) RK_ITEM(RK_OP_WIRE, r)
#define RK_OUTPUT(r) RK_ITEM(RK_OP_OUTPUT, r)
#define RK_LINK RK_OP_LINK
#define RK_FILL(r) RK_ITEM(RK_OP_FILL, r)
#define RK_PLACE(r, address, offset) RK_ITEM(RK_OP_PLACE, r), address, offset
#define RK_RESULT(r, index) RK_ITEM(RK_OP_RESULT, r), index
#define RK_COMPUTE(r, op, message) RK_ITEM(RK_OP_COMPUTE, r), op, message
#define RK_UNLESS(items) RK_ITEM(RK_OP_UNLESS, items)
#define RK_TO_FLOAT(r) RK_ITEM(RK_OP_TO_FLOAT, r)
#define RK_DROP(r) RK_ITEM(RK_OP_DROP, r)
#define RK_ACQUIRE(r) RK_ITEM(RK_OP_ACQUIRE, r)
#define RK_RELEASE(r) RK_ITEM(RK_OP_RELEASE, r)
#define RK_FREE(r, words) RK_ITEM(RK_OP_FREE, r), words
#define RK_NEEDS(side, port, takes_float, message) RK_ITEM(RK_OP_NEEDS, 4 * (port) + 2 * (takes_float) + (side)), message
#define RK_END RK_OP_END

RK_INLINE unsigned rk_op(uint32_t item) { return (unsigned)(item % (1u << RK_OP_BITS)); }
RK_INLINE uint32_t rk_operand(uint32_t item) { return item >> RK_OP_BITS; }

/* Like rk_leave, but a call keeps its turn rather than wait in a wire, since the work that fills the wire
 * comes before it. Erasing is done at once, and so takes no task. */
RK_CALLED void rk_connect(rk_machine *m, rk_word a, rk_word b) {
    const rk_word eraser = RK_LEAF(RK_S_ERASER);
    a = rk_resolve(m, a);
    b = rk_resolve(m, b);
    if ((rk_is_wire(b) && rk_has(m, a, RK_KEEPS_TURN)) || (rk_is_wire(a) && rk_has(m, b, RK_KEEPS_TURN))) {
        rk_push(m, a, b);
    } else if (a == eraser || b == eraser) {
        rk_erase(m, a == eraser ? b : a);
    } else {
        rk_leave(m, a, b);
    }
}

/* Builds the next term. Each port that is still to be filled holds the address of the one after it. */
RK_CALLED rk_word rk_build(rk_machine *m, const uint32_t **recipe) {
    rk_word root = 0, *place = &root;
    while (place != NULL) {
        const uint32_t item = *(*recipe)++, operand = rk_operand(item);
        rk_word *next = rk_place(*place);
        switch (rk_op(item)) {
        case RK_OP_INT: *place = RK_NUMBER(operand); break;
        case RK_OP_GET: *place = m->registers[operand]; break;
#if RK_FLOATS
        case RK_OP_BOX: *place = rk_box(m, m->registers[operand]); break;
        case RK_OP_FLOAT:
            *place = rk_box(m, (rk_word)(*recipe)[0] << 32 | (*recipe)[1]);
            *recipe += 2;
            break;
        case RK_OP_COPY:
            *place = m->registers[operand];
            if (!rk_is_leaf(*place)) *place = rk_box(m, rk_bits(rk_real_of(*place)));
            break;
#endif
        case RK_OP_WIRE: *place = m->registers[operand] = rk_wire(m); break;
        case RK_OP_OUTPUT: *place = *rk_place(m->registers[operand]) = rk_wire(m); break;
        case RK_OP_WORD:
            *place = (rk_word)(*recipe)[0] << 32 | (*recipe)[1];
            *recipe += 2;
            break;
        default: {
            unsigned port = m->epoch->symbols[operand].arity;
            rk_word *cell = port > 0 ? rk_alloc(m, port) : NULL;
            *place = rk_agent((unsigned)operand, cell);
            while (port-- > 0) {
                cell[port] = rk_address(next);
                next = cell + port;
            }
        }
        }
        place = next;
    }
    return root;
}

/* Applies one of the formulas that the program uses, and uses up its operands. */
RK_INLINE rk_word rk_formula(rk_machine *m, uint32_t number, rk_word a, rk_word b, unsigned message);

#if RK_FLOATS
RK_INLINE rk_word rk_compute_floats(rk_machine *m, uint32_t op, double x, double y) {
    switch (op) {
    case RK_ADD: return rk_box(m, rk_bits(x + y));
    case RK_SUB: return rk_box(m, rk_bits(x - y));
    case RK_MUL: return rk_box(m, rk_bits(x * y));
    case RK_DIV: return rk_box(m, rk_bits(x / y));
    case RK_REM: return rk_box(m, rk_bits(fmod(x, y)));
    case RK_EQ: return RK_NUMBER(x == y);
    case RK_NE: return RK_NUMBER(x != y);
    case RK_LT: return RK_NUMBER(x < y);
    case RK_LE: return RK_NUMBER(x <= y);
    case RK_GT: return RK_NUMBER(x > y);
    case RK_GE: return RK_NUMBER(x >= y);
    default: return rk_box(m, rk_float_rand(m, rk_bits(x)));
    }
}
#endif

/* It uses up its operands. */
RK_INLINE rk_word rk_compute(rk_machine *m, uint32_t op, rk_word a, rk_word b, unsigned message) {
    if (op >= RK_FORMULA) return rk_formula(m, op - RK_FORMULA, a, b, message);
#if RK_FLOATS
    if (!rk_is_int(a | b)) return rk_compute_floats(m, op, rk_real(rk_unbox(m, a)), rk_real(rk_unbox(m, b)));
#endif
    switch (op) {
    case RK_ADD: return rk_add(m, a, b, message);
    case RK_SUB: return rk_sub(m, a, b, message);
    case RK_MUL: return rk_mul(m, a, b, message);
    case RK_DIV: return rk_div(m, a, b, message);
    case RK_REM: return rk_rem(m, a, b, message);
    case RK_EQ: return RK_NUMBER(a == b);
    case RK_NE: return RK_NUMBER(a != b);
    case RK_LT: return RK_NUMBER(rk_signed(a) < rk_signed(b));
    case RK_LE: return RK_NUMBER(rk_signed(a) <= rk_signed(b));
    case RK_GT: return RK_NUMBER(rk_signed(a) > rk_signed(b));
    case RK_GE: return RK_NUMBER(rk_signed(a) >= rk_signed(b));
    default: return rk_rand(m, a, message);
    }
}

RK_CALLED void rk_follow(rk_machine *m, const uint32_t *recipe) {
    for (;;) {
        const uint32_t item = *recipe++, r = rk_operand(item), *more = recipe;
        rk_word first;
        switch (rk_op(item)) {
        case RK_OP_LINK:
            first = rk_build(m, &recipe);
            rk_connect(m, first, rk_build(m, &recipe));
            break;
        case RK_OP_FILL: *rk_place(m->registers[r]) = rk_build(m, &recipe); break;
        case RK_OP_PLACE:
            m->registers[r] = rk_address(rk_place(m->registers[more[0]]) + more[1]);
            recipe += 2;
            break;
        case RK_OP_RESULT: m->registers[r] = rk_address(&m->results[*recipe++]); break;
        case RK_OP_COMPUTE:
            recipe += 2;
            first = rk_build(m, &recipe);
            m->registers[r] = rk_compute(m, more[0], first, rk_build(m, &recipe), (unsigned)more[1]);
            break;
        case RK_OP_UNLESS:
            if (rk_build(m, &recipe) == 0) recipe += r;
            break;
#if RK_FLOATS
        case RK_OP_TO_FLOAT: m->registers[r] = rk_box(m, rk_unbox(m, m->registers[r])); break;
        case RK_OP_DROP: rk_dismantle(m, m->registers[r], 0); break;
#endif
        case RK_OP_ACQUIRE: rk_acquire(m->registers[r]); break;
        case RK_OP_RELEASE: rk_release(m, m->registers[r]); break;
        case RK_OP_FREE: rk_free(m, rk_place(m->registers[r]), (unsigned)*recipe++); break;
        default: return;
        }
    }
}

/* Leaves a pair to wait for the open wire at a port. */
RK_INLINE void rk_wait(rk_machine *m, rk_pair pair, rk_word port) {
    rk_word *record = rk_alloc(m, RK_RECORD_WORDS);
    record[0] = pair.first;
    record[1] = pair.second;
    record[2] = port;
    rk_await(m, record);
}
