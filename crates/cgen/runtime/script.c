/* The forms of the tables that describe a program. Text is a number in rk_texts, where 0 is empty. */

typedef enum { RK_NET, RK_PRINT, RK_PRINT_NAT, RK_FREE_NAMES, RK_FREE_ALL, RK_INTERFACE, RK_MEMSTAT } rk_action;

typedef struct {
    rk_action action;
    uint32_t first, count; /* its part of rk_mentions */
    uint32_t place;        /* the text that shows it */
    uint32_t epoch, recipe;
} rk_statement;

/* Where a name first stands. Of two names on one wire, this decides which prints as the other. */
typedef enum { RK_LEFT_OF_LINK, RK_RIGHT_OF_LINK, RK_IN_PORT } rk_position;

/* A name in a statement. */
typedef struct {
    uint32_t name;
    rk_position position;
    uint32_t place;
} rk_mention;

typedef struct {
    uint32_t text;
    unsigned rank; /* for `ifce` */
} rk_spelling;

typedef enum { RK_BRACKETS, RK_BARE, RK_ZERO, RK_SUCCESSOR } rk_style;

/* How a symbol is printed, and how a message speaks of it. */
typedef struct {
    uint32_t name;
    rk_style style;
    uint32_t phrase, pattern;
} rk_look;

/* What is said of a symbol that has met another, with which it has no rule. Each epoch has one for each symbol. */
typedef struct {
    uint32_t rank; /* the lower one is named first */
    uint32_t expectation, message;
} rk_remedy;

/* A guess at what an agent that no rule names was meant to be. */
typedef struct {
    uint32_t epoch, unknown, other, text;
} rk_guess;

/* In its texts, the bytes 1 and 2 stand for two things that only the run knows. */
typedef struct {
    uint32_t headline, place, label, help;
} rk_message;
