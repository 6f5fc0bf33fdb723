/* The primitives of `text` and `io`. A text is a list of code points, and outside the program it is UTF-8. */

static char **rk_arguments;

static rk_word *rk_first_open(rk_machine *m, rk_word *place) {
    static rk_list pending;
    pending.count = 0;
    rk_append(&pending, rk_address(place));
    while (pending.count > 0) {
        unsigned port;
        place = rk_place(pending.words[--pending.count]);
        if (rk_is_wire(rk_at(m, place))) return place;
        for (port = rk_is_closed(*place) ? 0 : rk_arity(m, *place); port-- > 0;) rk_append(&pending, rk_address(rk_cell(*place) + port));
    }
    return NULL;
}

static int rk_is_letter(uint64_t code) { return code <= 0x10ffff && (code < 0xd800 || code > 0xdfff); }

static int rk_is_space(uint64_t code) {
    return (code >= 9 && code <= 13) || code == ' ' || code == 0x85 || code == 0xa0 || code == 0x1680 || (code >= 0x2000 && code <= 0x200a) ||
           code == 0x2028 || code == 0x2029 || code == 0x202f || code == 0x205f || code == 0x3000;
}

/* Writes out an input. If `trims`, the spaces at its ends are left out. */
static void rk_encode(rk_machine *m, const rk_job *job, unsigned input, int trims, rk_bytes *text) {
    const rk_word first = *job->inputs[input];
    rk_word rest;
    size_t end = 0;
    text->count = 0;
    for (rest = first; rest != RK_LEAF(RK_S_NIL); rest = rk_any_cell(rest)[1]) {
        uint64_t code;
        unsigned more;
        if (rk_symbol_of(rest) != RK_S_CONS) rk_fail(m, RK_BAD_ARGUMENT, (rest == first ? RK_NEEDS_TEXT : RK_NEEDS_TAIL) + input, job->agent, rest);
        code = rk_any_cell(rest)[0] >> 1;
        if (!rk_is_int(rk_any_cell(rest)[0]) || !rk_is_letter(code)) {
            rk_fail(m, RK_BAD_ARGUMENT, RK_NEEDS_LETTER + input, job->agent, rk_any_cell(rest)[0]);
        }
        if (trims && end == 0 && rk_is_space(code)) continue;
        more = (unsigned)((code >= 0x80) + (code >= 0x800) + (code >= 0x10000));
        rk_add_byte(text, (int)(more == 0 ? code : (0x7f80u >> more & 0xf0) | code >> 6 * more));
        while (more-- > 0) rk_add_byte(text, (int)(0x80 | (code >> 6 * more & 0x3f)));
        if (!trims || !rk_is_space(code)) end = text->count;
    }
    text->count = end;
    rk_add_byte(text, '\0');
    text->count = end;
}

/* The code point at `*at`, which moves past it. It is -1 for a byte that starts none. */
static long rk_decode(const char **at, const char *end) {
    static const unsigned long least[] = {0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)(*at)++;
    const int more = (bytes[0] >= 0xc0) + (bytes[0] >= 0xe0) + (bytes[0] >= 0xf0);
    unsigned long code = bytes[0] & (0x7fu >> more);
    int index;
    if ((bytes[0] & 0xc0) == 0x80 || end - *at < more) return -1;
    for (index = 1; index <= more; index++) {
        if ((bytes[index] & 0xc0) != 0x80) return -1;
        code = code << 6 | (bytes[index] & 0x3fu);
    }
    if (code < least[more] || !rk_is_letter(code)) return -1;
    *at += more;
    return (long)code;
}

/* Adds an element at the end of a list, and returns the new end. */
static rk_word *rk_extend(rk_machine *m, rk_word *end, rk_word element) {
    rk_word *cell = rk_alloc(m, 2);
    *end = rk_agent(RK_S_CONS, cell);
    cell[0] = element;
    cell[1] = RK_LEAF(RK_S_NIL);
    return cell + 1;
}

static rk_word rk_new_text(rk_machine *m, const char *at, size_t count) {
    const char *const limit = count > 0 ? at + count : at;
    rk_word text = RK_LEAF(RK_S_NIL), *end = &text;
    while (at != limit) {
        const long code = rk_decode(&at, limit);
        end = rk_extend(m, end, RK_NUMBER(code < 0 ? 0xfffd : code));
    }
    return text;
}

static rk_word rk_wrap(rk_machine *m, unsigned symbol, rk_word term) {
    rk_word *cell = rk_alloc(m, 1);
    cell[0] = term;
    return rk_agent(symbol, cell);
}

static rk_word rk_parse(rk_machine *m, const rk_bytes *text, rk_work_kind work) {
    char *end = text->bytes;
    if (text->count == 0 || strpbrk(text->bytes, "xX(") != NULL) return RK_LEAF(RK_NONE);
    if (work == RK_DO_parseInt) {
        const long long value = strtoll(text->bytes, &end, 10);
        if (end == text->bytes + text->count && rk_value(RK_NUMBER(value)) == value) return rk_wrap(m, RK_SOME, RK_NUMBER(value));
    } else {
#if RK_FLOATS
        const double value = strtod(text->bytes, &end);
        if (end == text->bytes + text->count) return rk_wrap(m, RK_SOME, rk_box(m, rk_bits(value)));
#endif
    }
    return RK_LEAF(RK_NONE);
}

/* Err(message), which starts with the path if there is one. Without a reason, it is that of `errno`. */
static rk_word rk_refusal(rk_machine *m, const char *path, const char *reason) {
    static rk_bytes message;
    char number[32] = "";
    if (reason == NULL) {
        const int error = errno;
        sprintf(number, " (os error %d)", error);
        reason = strerror(error);
    }
    message.count = 0;
    rk_add_bytes(&message, path != NULL ? path : "");
    rk_add_bytes(&message, path != NULL ? ": " : "");
    rk_add_bytes(&message, reason);
    rk_add_bytes(&message, number);
    return rk_wrap(m, RK_ERR, rk_new_text(m, message.bytes, message.count));
}

static rk_word rk_read(rk_machine *m, FILE *file, const char *path, int only_a_line) {
    static rk_bytes text;
    const char *at, *end;
    unsigned long line = 1;
    int byte;
    text.count = 0;
    clearerr(file);
    while ((byte = getc(file)) != EOF) {
        rk_add_byte(&text, byte);
        if (byte == '\n' && only_a_line) break;
    }
    if (ferror(file)) return rk_refusal(m, path, NULL);
    rk_add_byte(&text, '\0');
    end = text.bytes + text.count - 1;
    for (at = text.bytes; at != end; line += at[-1] == '\n') {
        char reason[48] = "not UTF-8";
        if (rk_decode(&at, end) >= 0) continue;
        if (line > 1) sprintf(reason, "not UTF-8, on line %lu", line);
        return rk_refusal(m, path, reason);
    }
    at = text.bytes + (strncmp(text.bytes, "\357\273\277", 3) == 0 ? 3 : 0);
    if (only_a_line && at == end) return rk_refusal(m, path, "end of input");
    if (only_a_line && end[-1] == '\n') end -= end - at > 1 && end[-2] == '\r' ? 2 : 1;
    return rk_wrap(m, RK_FINE, rk_new_text(m, at, (size_t)(end - at)));
}

static int rk_write_to(FILE *file, const rk_bytes *text) {
    const int is_written = file != NULL && fwrite(text->bytes, 1, text->count, file) == text->count;
    return file != NULL && fclose(file) == 0 && is_written;
}

/* Where the system allows it, a file that exists is replaced whole or not at all, and keeps its permissions. */
static int rk_write_file(const char *path, const rk_bytes *text) {
#if RK_POSIX
    static rk_bytes draft;
    struct stat old;
    if (stat(path, &old) == 0 && S_ISREG(old.st_mode)) {
        char *target = access(path, W_OK) == 0 ? realpath(path, NULL) : NULL;
        int file, is_done, error;
        if (target == NULL) return 0;
        draft.count = 0;
        rk_add_bytes(&draft, target);
        rk_add_bytes(&draft, ".XXXXXX");
        rk_add_byte(&draft, '\0');
        file = mkstemp(draft.bytes);
        is_done = file >= 0 && rk_write_to(fdopen(file, "wb"), text) && chmod(draft.bytes, old.st_mode & 07777) == 0 &&
                  rename(draft.bytes, target) == 0;
        error = errno;
        if (file >= 0 && !is_done) remove(draft.bytes);
        free(target);
        errno = error;
        return is_done;
    }
#endif
    return rk_write_to(fopen(path, "wb"), text);
}

static rk_word rk_use_file(rk_machine *m, const rk_job *job, rk_work_kind work) {
    static rk_bytes path, text;
    FILE *file;
    rk_word answer;
    rk_encode(m, job, 0, 0, &path);
    if (work == RK_DO_writeFile) rk_encode(m, job, 1, 0, &text);
    rk_flush();
    if (strlen(path.bytes) != path.count) return rk_refusal(m, path.bytes, "file name contained an unexpected NUL byte");
    if (work == RK_DO_writeFile) return rk_write_file(path.bytes, &text) ? rk_wrap(m, RK_FINE, RK_LEAF(RK_UNIT)) : rk_refusal(m, path.bytes, NULL);
    file = fopen(path.bytes, "rb");
    if (file == NULL) return rk_refusal(m, path.bytes, NULL);
    answer = rk_read(m, file, path.bytes, 0);
    fclose(file);
    return answer;
}

static void rk_work_on_texts(rk_machine *m, rk_job *job, rk_work_kind work) {
    static rk_bytes text;
    const rk_primitive *primitive = &rk_primitives[rk_about(m, job->agent)->primitive];
    rk_word *end = job->outputs;
    char **argument;
    switch (work) {
    case RK_DO_show:
        text.count = 0;
        rk_sink = &text;
        rk_print_term(m, *job->inputs[0], NULL);
        rk_sink = NULL;
        job->outputs[0] = rk_new_text(m, text.bytes, text.count);
        return;
    case RK_DO_parseInt:
    case RK_DO_parseFloat:
        rk_encode(m, job, 0, 1, &text);
        job->outputs[0] = rk_parse(m, &text, work);
        return;
    case RK_DO_print:
    case RK_DO_eprint:
        rk_encode(m, job, 0, 0, &text);
        if (work == RK_DO_eprint) rk_flush();
        fwrite(text.bytes, 1, text.count, work == RK_DO_print ? stdout : stderr);
        rk_check_output();
        break;
    case RK_DO_readLine:
    case RK_DO_readAll:
        rk_flush();
        job->outputs[0] = rk_read(m, stdin, NULL, work == RK_DO_readLine);
        break;
    case RK_DO_args:
        *end = RK_LEAF(RK_S_NIL);
        for (argument = rk_arguments; *argument != NULL; argument++) end = rk_extend(m, end, rk_new_text(m, *argument, strlen(*argument)));
        break;
    case RK_DO_exit:
        if (*job->inputs[0] > RK_NUMBER(255)) rk_fail(m, RK_BAD_ARGUMENT, RK_NO_STATUS, job->agent, *job->inputs[0]);
        rk_flush();
        exit((int)rk_value(*job->inputs[0]));
    default: job->outputs[0] = rk_use_file(m, job, work);
    }
    job->outputs[primitive->outputs - 1] = rk_take(job->inputs[primitive->count - 1]);
}
