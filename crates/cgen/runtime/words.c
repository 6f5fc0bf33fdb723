/* Words. A port holds 64 bits: twice an integer, a float, or the address of a cell above a tag.
 * The tag is a symbol, so a cell is only its ports, and an agent without ports has none.
 * The macros above have the layout, which is that of `reknit run`. */

#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#if defined(__GNUC__) && !defined(RK_PORTABLE)
#define RK_GNU 1
#define RK_INLINE static inline __attribute__((unused))
#define RK_CALLED static __attribute__((unused, noinline))
#define RK_COLD static __attribute__((unused, noinline, cold))
#define RK_ENDS __attribute__((noreturn))
#define RK_RARELY(test) __builtin_expect((test), 0)
#else
#define RK_GNU 0
#define RK_INLINE static inline
#define RK_CALLED static inline
#define RK_COLD static inline
#define RK_ENDS
#define RK_RARELY(test) (test)
#endif

typedef uint64_t rk_word;

#if UINTPTR_MAX > 0xffffffffu
#define RK_SHIFT RK_ADDRESS_SHIFT
#else
#define RK_SHIFT 32
#endif

#define RK_NUMBER(n) ((rk_word)(n) << 1)
#define RK_LEAF(symbol) ((rk_word)(symbol) << RK_SYMBOL_SHIFT | 1)

RK_INLINE int64_t rk_signed(rk_word word) { return (int64_t)word; }
RK_INLINE int64_t rk_value(rk_word word) { return rk_signed(word) >> 1; }
RK_INLINE int rk_is_int(rk_word word) { return (word & 1) == 0; }
RK_INLINE unsigned rk_tag(rk_word word) { return (unsigned)(word & RK_TAG); }
RK_INLINE int rk_is_wire(rk_word word) { return rk_tag(word) == RK_WIRE; }
RK_INLINE int rk_is_leaf(rk_word word) { return (word & RK_CLASS) != 1 || word <= RK_TAG; }
RK_INLINE int rk_is_frozen(rk_word word) { return RK_SHARES && (word & (RK_FROZEN | RK_CLASS)) == (RK_FROZEN | 1); }

/* A float has a cell only if its exponent is a rare one. */
RK_INLINE int rk_is_tagged_float(rk_word word) { return (word & RK_CLASS) == RK_CLASS; }
RK_INLINE int rk_is_boxed(rk_word word) { return RK_FLOATS && rk_tag(word) == RK_LEAF(RK_S_FLOAT); }
RK_INLINE int rk_is_float(rk_word word) { return RK_FLOATS && (rk_is_tagged_float(word) || rk_is_boxed(word)); }
RK_INLINE unsigned rk_symbol_of(rk_word word) {
    return rk_is_int(word) ? RK_S_INT : RK_FLOATS && rk_is_tagged_float(word) ? RK_S_FLOAT : rk_tag(word) >> RK_SYMBOL_SHIFT;
}
RK_INLINE int rk_is_number(rk_word word) { return rk_is_int(word) || rk_is_float(word); }

/* What an owner tests: a frozen agent is not yet its own to change. */
RK_INLINE uint32_t rk_owned_tag(rk_word word) { return (uint32_t)(word & (RK_TAG | RK_FROZEN)); }

RK_INLINE rk_word rk_address(const rk_word *place) { return (uintptr_t)place; }
RK_INLINE rk_word *rk_place(rk_word address) { return (rk_word *)(uintptr_t)address; }
RK_INLINE rk_word rk_tagged(rk_word tag, const rk_word *cell) { return rk_address(cell) << RK_SHIFT | tag; }
RK_INLINE rk_word rk_agent(unsigned symbol, const rk_word *cell) { return rk_tagged(RK_LEAF(symbol), cell); }
RK_INLINE rk_word *rk_cell(rk_word word) { return rk_place(word >> RK_SHIFT & ~(rk_word)7); }

/* Whether a word has room for the addresses below this one. */
RK_INLINE int rk_is_addressable(const void *end) { return (rk_word)(uintptr_t)end >> (64 - RK_SHIFT) == 0; }
