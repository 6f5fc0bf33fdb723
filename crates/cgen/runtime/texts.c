/* The primitives of `text` and `io`. A text is a list of code points, and outside the program it is UTF-8. */

static char **rk_arguments;

/* The work of `text.format`. */
static rk_word rk_format(rk_machine *m, const rk_job *job);

static int rk_is_letter(uint64_t code) { return code <= 0x10ffff && (code < 0xd800 || code > 0xdfff); }

static int rk_is_space(uint64_t code) {
    return (code >= 9 && code <= 13) || code == ' ' || code == 0x85 || code == 0xa0 || code == 0x1680 || (code >= 0x2000 && code <= 0x200a) ||
           code == 0x2028 || code == 0x2029 || code == 0x202f || code == 0x205f || code == 0x3000;
}

static void rk_add_letter(rk_bytes *text, uint64_t code) {
    unsigned more = (unsigned)((code >= 0x80) + (code >= 0x800) + (code >= 0x10000));
    rk_add_byte(text, (int)(more == 0 ? code : (0x7f80u >> more & 0xf0) | code >> 6 * more));
    while (more-- > 0) rk_add_byte(text, (int)(0x80 | (code >> 6 * more & 0x3f)));
}

/* Adds a whole term as it prints. */
static void rk_add_shown(rk_machine *m, rk_bytes *text, rk_word term) {
    rk_sink = text;
    rk_print_term(m, term, NULL);
    rk_sink = NULL;
}

/* The same, but a text as its letters. */
static void rk_add_written(rk_machine *m, rk_bytes *text, rk_word term) {
    const size_t start = text->count;
    rk_word rest = term;
    for (; rk_symbol_of(rest) == RK_S_CONS && rk_is_int(*rk_cell(rest)) && rk_is_letter(*rk_cell(rest) >> 1); rest = rk_cell(rest)[1]) {
        rk_add_letter(text, *rk_cell(rest) >> 1);
    }
    if (rest == RK_LEAF(RK_S_NIL)) return;
    text->count = start;
    rk_add_shown(m, text, term);
}

/* Writes out an input. If `trims`, the spaces at its ends are left out. */
static void rk_encode(rk_machine *m, const rk_job *job, unsigned input, int trims, rk_bytes *text) {
    const rk_word first = *job->inputs[input];
    rk_word rest;
    size_t end = 0;
    text->count = 0;
    for (rest = first; rest != RK_LEAF(RK_S_NIL); rest = rk_cell(rest)[1]) {
        uint64_t code;
        if (rk_symbol_of(rest) != RK_S_CONS) rk_fail(m, RK_BAD_ARGUMENT, (rest == first ? RK_NEEDS_TEXT : RK_NEEDS_TAIL) + input, job->agent, rest);
        code = rk_cell(rest)[0] >> 1;
        if (!rk_is_int(rk_cell(rest)[0]) || !rk_is_letter(code)) {
            rk_fail(m, RK_BAD_ARGUMENT, RK_NEEDS_LETTER + input, job->agent, rk_cell(rest)[0]);
        }
        if (trims && end == 0 && rk_is_space(code)) continue;
        rk_add_letter(text, code);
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

#define RK_UNREADABLE (EOF - 1)

/* The next byte, EOF or RK_UNREADABLE. What has been printed is seen before standard input is waited for. */
static int rk_next_byte(FILE *file) {
    int byte;
#if RK_POSIX
    static unsigned char block[1 << 16];
    static ssize_t next, count;
    if (file == stdin) {
        if (next >= count) {
            rk_flush();
            next = 0;
            count = read(STDIN_FILENO, block, sizeof block);
            if (count <= 0) return count == 0 ? EOF : RK_UNREADABLE;
        }
        return block[next++];
    }
#endif
    byte = getc(file);
    return byte == EOF && ferror(file) ? RK_UNREADABLE : byte;
}

static rk_word rk_read(rk_machine *m, FILE *file, const char *path, rk_work_kind work) {
    const int only_a_line = work == RK_DO_readLine;
    static rk_bytes text;
    static int has_read_input;
    const int is_at_start = file != stdin || !has_read_input;
    const char *at, *end;
    unsigned long line = 1;
    int byte;
    text.count = 0;
    clearerr(file);
    has_read_input |= file == stdin;
    while ((byte = rk_next_byte(file)) >= 0) {
        rk_add_byte(&text, byte);
        if (byte == '\n' && (only_a_line || work == RK_DO_readPiece)) break;
    }
    if (byte == RK_UNREADABLE) return rk_refusal(m, path, NULL);
    rk_add_byte(&text, '\0');
    end = text.bytes + text.count - 1;
    for (at = text.bytes; at != end; line += at[-1] == '\n') {
        char reason[48] = "not UTF-8";
        if (rk_decode(&at, end) >= 0) continue;
        if (line > 1) sprintf(reason, "not UTF-8, on line %lu", line);
        return rk_refusal(m, path, reason);
    }
    at = text.bytes + (is_at_start && strncmp(text.bytes, "\357\273\277", 3) == 0 ? 3 : 0);
    if (only_a_line && at == end) return rk_refusal(m, path, "end of input");
    if (only_a_line && end[-1] == '\n') end -= end - at > 1 && end[-2] == '\r' ? 2 : 1;
    return rk_wrap(m, RK_FINE, rk_new_text(m, at, (size_t)(end - at)));
}

static int rk_write_to(FILE *file, const rk_bytes *text) {
    const int is_written = file != NULL && fwrite(text->bytes, 1, text->count, file) == text->count;
    return file != NULL && fclose(file) == 0 && is_written;
}

#if RK_POSIX
/* Puts a name in place of what follows the last slash of a path. */
static void rk_rename_last(rk_bytes *path, const char *name) {
    while (path->count > 0 && path->bytes[path->count - 1] != '/') path->count--;
    rk_add_bytes(path, name);
    rk_add_byte(path, '\0');
}

/* Writes from the start of a file, and closes it. It is cut last, so that on a full disk the old contents still
 * have their room. */
static int rk_store(FILE *file, const rk_bytes *text, int must_last) {
    const int is_written = file != NULL && fwrite(text->bytes, 1, text->count, file) == text->count && fflush(file) == 0 &&
                           ftruncate(fileno(file), (off_t)text->count) == 0 && (!must_last || fsync(fileno(file)) == 0);
    const int error = errno, is_closed = file != NULL && fclose(file) == 0;
    if (!is_written) errno = error;
    return is_written && is_closed;
}

/* Writes a file in place, while the draft keeps what it held. If that cannot be put back, the draft stays. */
static int rk_overwrite(const char *path, FILE *draft, const rk_bytes *text) {
    static rk_bytes old;
    FILE *file = fopen(path, "rb");
    sigset_t all, before;
    int byte = RK_UNREADABLE, is_done, error;
    old.count = 0;
    while (file != NULL && (byte = rk_next_byte(file)) >= 0) rk_add_byte(&old, byte);
    rk_add_byte(&old, '\0');
    old.count--;
    if (file != NULL) fclose(file);
    if (!rk_store(draft, &old, 1) || byte != EOF) return 0;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &before);
    is_done = rk_store(fopen(path, "r+b"), text, 1);
    error = errno;
    if (!is_done && !rk_store(fopen(path, "r+b"), &old, 1)) rk_draft = NULL;
    sigprocmask(SIG_SETMASK, &before, NULL);
    errno = error;
    return is_done;
}

/* A file is written whole or not at all. One that exists keeps its links, its owner and its permissions. */
static int rk_write_file(const char *path, const rk_bytes *text) {
    static rk_bytes target, draft;
    static char next[1 << 12];
    struct stat old, output;
    const int exists = stat(path, &old) == 0;
    const mode_t mask = umask(0);
    ssize_t length;
    int file, is_done, error;
    umask(mask);
    if (exists && fstat(STDOUT_FILENO, &output) == 0 && output.st_dev == old.st_dev && output.st_ino == old.st_ino) {
        rk_write(text->bytes, text->count);
        rk_flush();
        return 1;
    }
    if (exists && !S_ISREG(old.st_mode)) return rk_write_to(fopen(path, "wb"), text);
    if (exists ? access(path, W_OK) != 0 : errno != ENOENT) return 0;
    if (exists && (old.st_mode & 0222) == 0) {
        errno = EACCES;
        return 0;
    }
    target.count = draft.count = 0;
    rk_rename_last(&target, path);
    while ((length = readlink(target.bytes, next, sizeof next - 1)) > 0) {
        next[length] = '\0';
        if (next[0] == '/') target.count = 0;
        rk_rename_last(&target, next);
    }
    rk_add_bytes(&draft, target.bytes);
    rk_rename_last(&draft, ".reknit-XXXXXX");
    file = mkstemp(draft.bytes);
    if (file < 0) return 0;
    rk_draft = draft.bytes;
    /* A new file could not have the old one's other names, and perhaps not its owner. */
    if (exists && (old.st_nlink > 1 || fchown(file, old.st_uid, old.st_gid) != 0)) {
        is_done = rk_overwrite(target.bytes, fdopen(file, "wb"), text);
    } else {
        is_done = rk_store(fdopen(file, "wb"), text, exists) && chmod(draft.bytes, exists ? old.st_mode & 07777 : 0666 & ~mask) == 0 &&
                  rename(draft.bytes, target.bytes) == 0;
        if (is_done) rk_draft = NULL;
    }
    error = errno;
    if (rk_draft != NULL) remove(draft.bytes);
    rk_draft = NULL;
    errno = error;
    return is_done;
}
#else
/* Plain C cannot tell a file from a device, so it writes in place. */
static int rk_write_file(const char *path, const rk_bytes *text) { return rk_write_to(fopen(path, "wb"), text); }
#endif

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
    answer = rk_read(m, file, path.bytes, work);
    fclose(file);
    return answer;
}

static void rk_work_on_texts(rk_machine *m, rk_job *job, rk_work_kind work) {
    static rk_bytes text;
    const rk_primitive *primitive = &rk_primitives[rk_about(m, job->agent)->primitive];
    rk_word *end = job->outputs;
    char **argument;
    switch (work) {
    case RK_DO_format:
        job->outputs[0] = rk_format(m, job);
        return;
    case RK_DO_fail:
    case RK_DO_debug:
        text.count = 0;
        rk_add_bytes(&text, work == RK_DO_fail ? "error: " : "");
        rk_add_written(m, &text, *job->inputs[0]);
        if (work == RK_DO_debug) {
            rk_add_bytes(&text, ": ");
            rk_add_shown(m, &text, *job->inputs[1]);
        }
        rk_add_byte(&text, '\n');
        rk_flush();
        fwrite(text.bytes, 1, text.count, stderr);
        if (work == RK_DO_fail) exit(RK_STATUS_ERROR);
        break;
    case RK_DO_show:
        text.count = 0;
        rk_add_shown(m, &text, *job->inputs[0]);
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
        if (work == RK_DO_eprint) {
            rk_flush();
            fwrite(text.bytes, 1, text.count, stderr);
        } else {
            rk_write(text.bytes, text.count);
            rk_end_print();
        }
        rk_check_output();
        break;
    case RK_DO_readLine:
    case RK_DO_readPiece:
    case RK_DO_readAll:
        job->outputs[0] = rk_read(m, stdin, NULL, work);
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
