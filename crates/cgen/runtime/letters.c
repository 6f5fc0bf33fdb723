/* The formulas of `text`. The table of one has the code points at which its value changes, and that value. */

typedef struct {
    int32_t from, value;
} rk_change;

RK_INLINE rk_word rk_look_up(const rk_change *steps, size_t count, rk_word code) {
    while (count > 1) {
        const size_t half = count / 2;
        if (RK_NUMBER(steps[half].from) <= code) steps += half;
        count -= half;
    }
    return RK_NUMBER((int64_t)steps->value);
}

#define RK_LOOK_UP(steps) rk_look_up(steps, sizeof(steps) / sizeof *(steps), a)

