/* The heap of a program: chunks from the system, cut into blocks of cells of one size. */

#define RK_BLOCK_WORDS 4096
#define RK_HUGE_PAGE ((uintptr_t)2 << 20)

/* The first word of each chunk leads to the one before. */
static rk_word *rk_chunks;
static uint64_t rk_heap_words;

static RK_ENDS void rk_out_of_memory(void) { rk_fail(NULL, RK_NO_MEMORY, RK_SAYS_NO_MEMORY, 0, 0); }

static uint64_t rk_memory_limit(void) {
#if RK_MAX_MEMORY
    return RK_MAX_MEMORY;
#elif defined(_SC_PHYS_PAGES) && !defined(RK_PORTABLE)
    /* The counts of owners may come to as much again. */
    return (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE) / (RK_SHARES ? 8 : 4) * 3;
#else
    return UINT64_MAX;
#endif
}

static void rk_add_chunk(rk_machine *m) {
    const size_t words = RK_CHUNK_WORDS + (RK_SHARES ? RK_COUNTS : 0);
    rk_word *chunk = (rk_word *)calloc(words, sizeof(rk_word));
    if (chunk == NULL || !rk_is_addressable(chunk + words)) rk_out_of_memory();
#ifdef MADV_HUGEPAGE
    {
        /* It starts after the first words, so that a small program touches no huge page. */
        const uintptr_t start = ((uintptr_t)chunk + RK_HUGE_PAGE * 5 / 4) / RK_HUGE_PAGE * RK_HUGE_PAGE;
        const uintptr_t end = (uintptr_t)(chunk + RK_CHUNK_WORDS);
        madvise((void *)start, (rk_chunks == NULL ? end : (uintptr_t)(chunk + words)) - start, MADV_HUGEPAGE);
    }
#endif
    chunk[0] = rk_address(rk_chunks);
    rk_chunks = chunk;
    /* Cells start on a line of the cache. */
    m->top = chunk + 8 - (uintptr_t)chunk / sizeof(rk_word) % 8;
    m->end = chunk + RK_CHUNK_WORDS;
}

RK_INLINE void rk_reserve(rk_machine *m, uint64_t words) {
    static uint64_t limit;
    (void)m;
    if (limit == 0) limit = rk_memory_limit();
    if (words > limit / sizeof(rk_word)) rk_out_of_memory();
}

RK_COLD rk_word *rk_grow(rk_machine *m, unsigned words) {
    rk_word *block, *cell;
    rk_reserve(m, rk_heap_words += RK_BLOCK_WORDS);
    if (m->top == NULL || m->end - m->top < RK_BLOCK_WORDS) rk_add_chunk(m);
    block = m->top;
    m->top += RK_BLOCK_WORDS;
    for (cell = block + words; m->top - cell >= 2 * (ptrdiff_t)words; cell += words) cell[0] = rk_address(cell + words);
    cell[0] = 0;
    m->free[words] = block + words;
    return block;
}

/* A list that grows, for walks over terms that must not change them. */
typedef struct {
    rk_word *words;
    size_t count, room;
} rk_list;

static void rk_append(rk_list *list, rk_word word) {
    if (list->count == list->room) {
        const size_t room = 2 * list->room + 64;
        rk_word *words;
        rk_reserve(NULL, list->room);
        words = room < SIZE_MAX / sizeof(rk_word) ? (rk_word *)realloc(list->words, room * sizeof(rk_word)) : NULL;
        if (words == NULL) rk_out_of_memory();
        list->words = words;
        list->room = room;
    }
    list->words[list->count++] = word;
}

typedef struct {
    char *bytes;
    size_t count, room;
} rk_bytes;

static void rk_add_byte(rk_bytes *text, int byte) {
    if (text->count == text->room) {
        const size_t room = 2 * text->room + 64;
        char *bytes;
        /* Each letter is to get a cell. */
        rk_reserve(NULL, text->room);
        bytes = room > text->room ? (char *)realloc(text->bytes, room) : NULL;
        if (bytes == NULL) rk_out_of_memory();
        text->bytes = bytes;
        text->room = room;
    }
    text->bytes[text->count++] = (char)byte;
}

static void rk_add_bytes(rk_bytes *text, const char *more) {
    while (*more != '\0') rk_add_byte(text, *more++);
}
