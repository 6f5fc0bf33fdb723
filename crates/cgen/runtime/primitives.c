/* The primitives that have no rule: what each waits for, and the work of those on arrays. */

/* What is wrong with an input. A message for RK_BAD_ARGUMENT is one of these, plus the number of the input. */
enum {
    RK_NEEDS_INT = 0,
    RK_NEEDS_ARRAY = 4,
    RK_NEEDS_WORLD = 8,
    RK_NEEDS_TEXT = 12,
    RK_NEEDS_TAIL = 16,
    RK_NEEDS_LETTER = 20,
    RK_OUTSIDE = 24, /* the length is in the first register */
    RK_NEGATIVE = 28,
    RK_NO_STATUS = 32,
    RK_IS_EMPTY = 36,
    RK_BAD_FIELD = 40,
    RK_FIELD_COUNT = 44, /* that of the values is in the first register */
    RK_NEEDS_DIGITS = 48
};

/* A primitive at work. What is left on its inputs is erased afterwards. */
typedef struct {
    rk_word agent;
    rk_word *inputs[3];
    rk_word outputs[2];
} rk_job;

#if RK_TEXTS
/* The work of `text` and `io`. */
static void rk_work_on_texts(rk_machine *m, rk_job *job, rk_work_kind work);
#endif

RK_INLINE rk_word rk_take(rk_word *place) {
    const rk_word term = *place;
    *place = RK_EMPTY;
    return term;
}

/* The place of a wire that an input must wait for, or NULL. */
RK_INLINE rk_word *rk_obstacle(rk_machine *m, const rk_job *job, const rk_primitive *primitive, unsigned input) {
    const rk_input kind = primitive->inputs[input];
    rk_word *place = job->inputs[input], *open = NULL, *array = job->inputs[primitive->count - 1];
    const rk_word word = rk_at(m, place);
    if (kind == RK_IN_ANY) return NULL;
    if (rk_is_wire(word)) return place;
#if RK_WHOLES
    if (kind == RK_IN_WHOLE) return rk_first_open(m, place);
#endif
    if (kind == RK_IN_WORLD) {
        if (!rk_has(m, word, RK_TOKEN)) rk_fail(m, RK_BAD_ARGUMENT, RK_NEEDS_WORLD + input, job->agent, word);
        return NULL;
    }
    if (kind == RK_IN_ARRAY) {
        if (rk_symbol_of(word) != RK_S_ARRAY) rk_fail(m, RK_BAD_ARGUMENT, RK_NEEDS_ARRAY + input, job->agent, word);
        if (rk_find(m, array, RK_MEASURES, 0, &open) == NULL) return open;
        if ((primitive->work != RK_DO_push && primitive->work != RK_DO_pop) || rk_length(word) == 0) return NULL;
        return rk_find(m, array, RK_READS, rk_length(word) - RK_NUMBER(1), &open) == NULL ? open : NULL;
    }
    if (!rk_is_int(word)) rk_fail(m, RK_BAD_ARGUMENT, RK_NEEDS_INT + input, job->agent, word);
    if (kind != RK_IN_INDEX || rk_find(m, array, RK_READS, word, &open) != NULL) return NULL;
    if (open != NULL && rk_is_wire(*open)) return open;
    m->registers[0] = rk_cell(*array)[RK_LENGTH];
    rk_fail(m, RK_BAD_ARGUMENT, RK_OUTSIDE, job->agent, word);
    return NULL;
}

RK_INLINE void rk_work_on_array(rk_machine *m, rk_job *job, const rk_primitive *primitive) {
    const rk_work_kind work = primitive->work;
    const int reads = work == RK_DO_get || work == RK_DO_at;
    const rk_access access = work == RK_DO_length ? RK_MEASURES : reads ? RK_READS : RK_WRITES;
    rk_word *array = job->inputs[primitive->count - 1], *place = rk_element(m, array, access, *job->inputs[0]);
    if (access == RK_WRITES) {
        rk_word *other = work == RK_DO_swap ? rk_element(m, array, access, *job->inputs[1]) : job->inputs[1];
        const rk_word old = *place;
        *place = *other;
        *other = old;
        if (work == RK_DO_replace) job->outputs[0] = rk_take(other);
    } else {
        job->outputs[0] = reads ? rk_copy_at(m, place) : *place;
    }
    if (work != RK_DO_at) job->outputs[primitive->outputs - 1] = rk_take(array);
}

RK_INLINE void rk_pop(rk_machine *m, rk_job *job) {
    rk_word *array = job->inputs[0], *place;
    if (rk_length(*array) == 0) rk_fail(m, RK_BAD_ARGUMENT, RK_IS_EMPTY, job->agent, *array);
    place = rk_element(m, array, RK_WRITES, rk_length(*array) - RK_NUMBER(1));
    job->outputs[0] = *place;
    *place = RK_PADDING;
    rk_cell(*array)[RK_LENGTH] -= RK_NUMBER(1);
    job->outputs[1] = rk_take(array);
}

/* The address of the first wire that a job must wait for, plus 1 if it then needs the whole term; or else 0. */
RK_INLINE rk_word rk_first_obstacle(rk_machine *m, const rk_job *job, const rk_primitive *primitive) {
    unsigned at;
    for (at = 0; at < primitive->count; at++) {
        /* The last input is the partner, and is looked at first. */
        const unsigned input = at == 0 ? primitive->count - 1 : at - 1;
        rk_word *open = rk_obstacle(m, job, primitive, input);
        if (open != NULL) return rk_address(open) | (primitive->inputs[input] == RK_IN_WHOLE);
    }
    return 0;
}

/* Does a job that has no obstacle. */
RK_CALLED void rk_perform(rk_machine *m, rk_job *job, const rk_primitive *primitive) {
    const unsigned last = primitive->count - 1;
    rk_word *partner = job->inputs[last];
    unsigned at;
    if (primitive->work == RK_DO_new) {
        if (rk_signed(*job->inputs[0]) < 0) rk_fail(m, RK_BAD_ARGUMENT, RK_NEGATIVE, job->agent, *job->inputs[0]);
        rk_reserve(m, *job->inputs[0] >> 1);
        job->outputs[0] = rk_new_array(m, *job->inputs[0] >> 1, partner);
    } else if (primitive->work == RK_DO_push) {
        rk_word *place = rk_lengthen(m, partner);
        *place = rk_take(job->inputs[0]);
        job->outputs[0] = rk_take(partner);
    } else if (primitive->work == RK_DO_pop) {
        rk_pop(m, job);
#if RK_KEYS
    } else if (primitive->work == RK_DO_hash) {
        job->outputs[0] = rk_hash_key(m, *partner);
    } else if (primitive->work == RK_DO_order) {
        job->outputs[0] = rk_order_keys(m, *job->inputs[0], *partner);
#endif
    } else if (primitive->inputs[last] == RK_IN_ARRAY) {
        rk_work_on_array(m, job, primitive);
    } else {
#if RK_TEXTS
        rk_work_on_texts(m, job, primitive->work);
#endif
    }
    for (at = 0; at <= last; at++) {
        /* The rest of a whole input is dropped whatever rules Eraser has. */
        const int is_whole = primitive->inputs[at] != RK_IN_ANY && primitive->inputs[at] != RK_IN_ARRAY;
        if (!is_whole && *job->inputs[at] != RK_EMPTY) {
            rk_erase(m, *job->inputs[at]);
        } else if (!rk_is_leaf(*job->inputs[at])) {
            rk_dismantle(m, *job->inputs[at], 0);
        }
    }
}

RK_CALLED void rk_run_primitive(rk_machine *m, rk_word agent, rk_word partner) {
    const rk_primitive *primitive = &rk_primitives[rk_about(m, agent)->primitive];
    rk_word *cell, open;
    rk_job job;
    unsigned at;
    job.agent = rk_thaw(m, agent);
    cell = rk_cell(job.agent);
    for (at = 0; at < 3; at++) job.inputs[at] = at + 1 < primitive->count ? cell + primitive->outputs + at : &partner;
    open = rk_first_obstacle(m, &job, primitive);
    if (open != 0) {
        rk_wait(m, rk_pair_of(job.agent, partner), open);
        return;
    }
    rk_perform(m, &job, primitive);
    for (at = 0; at < primitive->outputs; at++) rk_connect(m, cell[at], job.outputs[at]);
    rk_free(m, cell, rk_arity(m, agent));
}

#if !RK_LIBRARY
/* Compiled code calls a primitive with no cell for its agent. `words` has the inputs. */
RK_INLINE const rk_primitive *rk_open_job(const rk_machine *m, rk_job *job, unsigned symbol, rk_word *words) {
    unsigned at;
    job->agent = RK_LEAF(symbol);
    job->outputs[0] = job->outputs[1] = 0;
    for (at = 0; at < 3; at++) job->inputs[at] = words + at;
    return &rk_primitives[rk_about(m, job->agent)->primitive];
}

/* Whether it can run on these words now. They stay the caller's. Those past its inputs are 0. */
RK_CALLED int rk_is_ready(rk_machine *m, unsigned symbol, rk_word a, rk_word b, rk_word c) {
    rk_word words[3], partner;
    rk_job job;
    const rk_primitive *primitive = rk_open_job(m, &job, symbol, words);
    words[0] = rk_view(a), words[1] = rk_view(b), words[2] = rk_view(c);
    partner = words[primitive->count - 1];
    if (rk_is_wire(partner) || rk_symbol_of(partner) == RK_S_DUP || rk_symbol_of(partner) == RK_S_ERASER) return 0;
    return rk_first_obstacle(m, &job, primitive) == 0;
}

/* Runs it, and gives its outputs as a function does. */
RK_CALLED rk_word rk_call_primitive(rk_machine *m, unsigned symbol, rk_word a, rk_word b, rk_word c) {
    rk_word words[3];
    rk_job job;
    const rk_primitive *primitive = rk_open_job(m, &job, symbol, words);
    words[0] = rk_resolve(m, a), words[1] = rk_resolve(m, b), words[2] = rk_resolve(m, c);
    rk_perform(m, &job, primitive);
#if RK_RESULTS > 1
    m->results[1] = job.outputs[1];
#endif
    return job.outputs[0];
}
#endif
