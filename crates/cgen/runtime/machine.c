/* The state of a run, and its cells. */

#if RK_LIBRARY
#include <setjmp.h>
#endif

typedef enum {
    RK_OK,
    RK_NO_MEMORY,
    RK_NO_RULE,
    RK_NOT_AN_INTEGER,
    RK_OVERFLOW,
    RK_DIVISION_BY_ZERO,
    RK_RAND_OF_ZERO,
    RK_STUCK,
    RK_BAD_ARGUMENT
} rk_error;

enum {
    RK_COMPILED = 1,   /* rk_enter has code for it */
    RK_PLAIN = 2,      /* any wildcard takes it */
    RK_SHAREABLE = 4,  /* it may be part of a term that has several owners */
    RK_KEEPS_TURN = 8, /* it is a call, which waits in the order of work rather than in a wire */
    RK_HELPER = 16,    /* it carries on the work of a written rule */
    RK_COPIED = 32,    /* Dup has only its built-in rule for it */
    RK_ERASED = 64,    /* the same for Eraser */
    RK_TOKEN = 128     /* it is io.World */
};

typedef struct {
    uint16_t arity;
    uint8_t flags;
    uint8_t primitive; /* its row of rk_primitives, or 0 if it runs by rules */
    uint16_t priority; /* of two that meet, the higher one acts */
} rk_symbol;

typedef struct {
    uint16_t low, high; /* its symbols, by which rules are sorted */
    uint16_t left;      /* the one that is written first */
    uint32_t age;       /* of two wildcard rules, the older one wins */
    uint32_t recipe;
} rk_rule;

/* The rules of a run of nets. A new epoch starts where a rule would change what an earlier net does. */
typedef struct {
    const rk_symbol *symbols;
    const rk_rule *rules;
    size_t rule_count;
} rk_epoch;

typedef struct {
    rk_word seed;
    rk_word results[RK_RESULTS];     /* those of a function, of which it returns the first */
    rk_word registers[RK_REGISTERS]; /* what a recipe works on */
    rk_word *free[RK_WIDEST + 1];    /* by size; a free cell starts with the address of the next */
    rk_word *top, *end;              /* the memory that has never been used */
    const rk_epoch *epoch;
#if !RK_DIRECT
    rk_word todo;    /* the address of the first task */
    rk_word *cursor; /* where new tasks go */
    uintptr_t limit; /* see rk_is_due */
#endif
#if RK_LIBRARY
    jmp_buf *escape;
    uint32_t next; /* the function that a tail call has asked for */
    uint16_t depth;
    uint8_t error;
#endif
} rk_machine;

typedef struct {
    rk_word first, second;
} rk_pair;

/* Ends the run. `message` is a row of rk_messages, and the words are those that it speaks of. */
RK_COLD RK_ENDS void rk_fail(rk_machine *m, rk_error error, unsigned message, rk_word a, rk_word b);
/* A cell of a size of which none is free. */
RK_COLD rk_word *rk_grow(rk_machine *m, unsigned words);
/* Fails if so many more words cannot fit. */
RK_INLINE void rk_reserve(rk_machine *m, uint64_t words);
#if RK_WHOLES
/* The first place in a term that has an open wire, or NULL. */
static rk_word *rk_first_open(rk_machine *m, rk_word *place);
#endif
/* Leaves a pair for later. */
RK_CALLED void rk_push(rk_machine *m, rk_word a, rk_word b);
/* Runs the code of an agent that is not frozen. */
static rk_word rk_enter(rk_machine *m, rk_word partner, rk_word agent);

RK_INLINE const rk_symbol *rk_about(const rk_machine *m, rk_word word) { return &m->epoch->symbols[rk_symbol_of(word)]; }
RK_INLINE unsigned rk_arity(const rk_machine *m, rk_word word) { return rk_about(m, word)->arity; }
RK_INLINE int rk_has(const rk_machine *m, rk_word word, unsigned flag) { return (rk_about(m, word)->flags & flag) != 0; }

RK_INLINE rk_word *rk_alloc(rk_machine *m, unsigned words) {
    rk_word *cell = m->free[words];
    if (RK_RARELY(cell == NULL)) return rk_grow(m, words);
    m->free[words] = rk_place(cell[0]);
    return cell;
}

RK_INLINE void rk_free(rk_machine *m, rk_word *cell, unsigned words) {
    cell[0] = rk_address(m->free[words]);
    m->free[words] = cell;
}

/* A chunk of the heap is followed by a count for each of its words. The gap keeps a cell and its count from
 * competing for one set of the cache. */
#define RK_CHUNK_WORDS ((size_t)1 << 22)
#define RK_COUNTS (RK_CHUNK_WORDS + 264)

/* The owners of a frozen cell, less one. It is 0 for every other cell. */
RK_INLINE rk_word *rk_others(rk_word word) { return rk_cell(word) + (RK_SHARES ? RK_COUNTS : 0); }
