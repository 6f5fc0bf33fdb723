/* The form of the table of the primitives that have no rule. */

typedef enum {
    RK_DO_nothing,
    /* array */
    RK_DO_new,
    RK_DO_get,
    RK_DO_at,
    RK_DO_set,
    RK_DO_replace,
    RK_DO_swap,
    RK_DO_length,
    RK_DO_push,
    RK_DO_pop,
    /* text */
    RK_DO_format,
    RK_DO_show,
    RK_DO_parseInt,
    RK_DO_parseFloat,
    /* term */
    RK_DO_hash,
    RK_DO_order,
    /* io */
    RK_DO_print,
    RK_DO_eprint,
    RK_DO_readLine,
    RK_DO_readAll,
    RK_DO_readFile,
    RK_DO_writeFile,
    RK_DO_readPiece,
    RK_DO_args,
    RK_DO_fail,
    RK_DO_debug,
    RK_DO_exit
} rk_work_kind;

/* What it needs of an input before it runs. */
typedef enum { RK_IN_ANY, RK_IN_INT, RK_IN_WHOLE, RK_IN_INDEX, RK_IN_ARRAY, RK_IN_WORLD } rk_input;

/* Its ports are its outputs and then its inputs, but the last input meets its principal port. */
typedef struct {
    rk_work_kind work;
    unsigned outputs, count;
    rk_input inputs[3];
} rk_primitive;
