/* The order of work. Pairs that cannot run at once are tasks, in one list; those that a step makes take its
 * place there. When the C stack is full, each function on it turns the rest of its work into tasks and
 * returns, so no depth of recursion overflows it. */

/* Set in a task's link to the next if compiled code could not take its first step. */
#define RK_REFUSED ((rk_word)1)

#if RK_LIBRARY
#define RK_UNWINDING 0
RK_INLINE int rk_is_due(const rk_machine *m) { return m->depth >= m->limit; }
RK_INLINE uintptr_t rk_new_limit(void) { return RK_DEPTH; }
#else
#ifndef RK_STACK_BYTES
#define RK_STACK_BYTES ((uintptr_t)512 * 1024)
#endif
#define RK_UNWINDING UINTPTR_MAX

RK_INLINE uintptr_t rk_stack_pointer(void) {
#if RK_GNU && (defined(__SANITIZE_ADDRESS__) || defined(__clang__))
    /* The sanitiser may keep variables away from the stack. */
    return (uintptr_t)__builtin_frame_address(0);
#else
    char here;
    return (uintptr_t)&here + 1;
#endif
}

RK_INLINE int rk_is_due(const rk_machine *m) { return RK_RARELY(rk_stack_pointer() < m->limit) != 0; }
RK_INLINE uintptr_t rk_new_limit(void) { return rk_stack_pointer() > RK_STACK_BYTES ? rk_stack_pointer() - RK_STACK_BYTES : 0; }
#endif

RK_INLINE rk_word *rk_next_task(const rk_word *link) { return rk_place(*link & ~RK_REFUSED); }

RK_CALLED void rk_push(rk_machine *m, rk_word a, rk_word b) {
    rk_word *task = rk_alloc(m, RK_RECORD_WORDS);
    task[0] = a;
    task[1] = b;
    task[2] = rk_address(rk_next_task(m->cursor));
    *m->cursor = rk_address(task) | (*m->cursor & RK_REFUSED);
    m->cursor = task + 2;
}

/* Makes new tasks go first, and returns the one that they go before. */
RK_INLINE const rk_word *rk_mark(rk_machine *m) {
    m->cursor = &m->todo;
    return rk_next_task(&m->todo);
}

RK_CALLED void rk_step(rk_machine *m) {
    rk_word *task = rk_next_task(&m->todo);
    const int is_refused = (task[2] & RK_REFUSED) != 0;
    rk_pair pair = rk_pair_of(task[0], task[1]);
    m->todo = rk_address(rk_next_task(task + 2));
    m->cursor = &m->todo;
    rk_free(m, task, RK_RECORD_WORDS);
    pair = rk_meet(m, pair.first, pair.second);
    if (pair.first == RK_EMPTY) return;
    pair = rk_orient(m, pair);
    if (is_refused || !rk_has(m, pair.first, RK_COMPILED)) {
        rk_interact(m, pair.first, pair.second);
    } else {
        rk_land(m, rk_enter(m, pair.second, rk_thaw(m, pair.first)));
    }
}

/* Runs the tasks before `rest`. If the stack is full they stay, and the work of the callers goes after them. */
RK_CALLED void rk_work(rk_machine *m, const rk_word *rest) {
#if RK_LIBRARY
    m->depth++;
#endif
    while (rk_next_task(&m->todo) != rest && !rk_is_due(m)) rk_step(m);
    if (rk_next_task(&m->todo) != rest) m->limit = RK_UNWINDING;
    while (rk_next_task(m->cursor) != rest) m->cursor = rk_next_task(m->cursor) + 2;
#if RK_LIBRARY
    m->depth--;
#endif
}

/* Does the rest of a function's work, on so many words. */
RK_COLD rk_word rk_bail(rk_machine *m, uint32_t recipe, unsigned count, ...) {
    rk_word results[RK_RESULTS], *task;
    const rk_word *rest;
    unsigned index;
    va_list operands;
    va_start(operands, count);
    for (index = 0; index < count; index++) m->registers[index] = va_arg(operands, rk_word);
    va_end(operands);
    if (rk_is_due(m)) {
        m->limit = RK_UNWINDING;
        rk_follow(m, rk_recipes + recipe);
        return m->results[0];
    }
    rest = rk_mark(m);
    rk_follow(m, rk_recipes + recipe);
    for (task = rk_next_task(&m->todo); task != rest; task = rk_next_task(task + 2)) task[2] |= RK_REFUSED;
    for (index = 0; index < RK_RESULTS; index++) results[index] = m->results[index];
    rk_work(m, rest);
    for (index = 0; index < RK_RESULTS; index++) m->results[index] = results[index];
    return results[0];
}

/* For an agent that has no code. */
RK_CALLED rk_word rk_refuse(rk_machine *m, rk_word partner, rk_word agent) {
    const rk_word *rest = rk_mark(m);
    rk_interact(m, agent, partner);
    rk_work(m, rest);
    return 0;
}

/* Connects two words, and reduces the pair that this may make. */
RK_CALLED rk_word rk_link(rk_machine *m, rk_word a, rk_word b) {
    rk_pair pair = rk_pair_of(a, b);
    if (rk_is_due(m)) {
        m->limit = RK_UNWINDING;
        rk_connect(m, a, b);
        return 0;
    }
    if (rk_is_wire(a) || rk_is_wire(b)) pair = rk_meet(m, a, b);
    if (pair.first == RK_EMPTY) return 0;
    pair = rk_orient(m, pair);
    return rk_enter(m, pair.second, rk_thaw(m, pair.first));
}

RK_CALLED void rk_reduce(rk_machine *m) {
    while (m->todo != 0) {
        m->limit = rk_new_limit();
        rk_step(m);
        /* One interaction is always let through, however small the stack is. */
        if (m->limit == RK_UNWINDING && m->todo != 0) rk_next_task(&m->todo)[2] |= RK_REFUSED;
    }
}

RK_INLINE void rk_reduce_pair(rk_machine *m, rk_word agent, rk_word partner) {
    rk_mark(m);
    rk_push(m, agent, partner);
    rk_reduce(m);
}
