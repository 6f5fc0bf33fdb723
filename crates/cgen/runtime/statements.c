/* Carries out the statements. */

static void rk_run_net(rk_machine *m, const rk_statement *net) {
    /* What has been printed is seen during a long reduction, and outlives a kill. */
    rk_flush();
    m->era = &rk_eras[net->era];
    rk_mark(m);
    rk_take_names(m, net);
    rk_follow(m, rk_recipes + net->recipe);
    rk_reduce(m);
}

static void rk_print_nat(const rk_machine *m, const rk_mention *mention) {
    rk_name *name = &rk_names[mention->name];
    rk_word word;
    uint64_t count = 0;
    char text[2 * RK_NUMERAL_BYTES];
    if (name->birth == 0 || rk_is_empty(m, name)) {
        puts(name->birth == 0 ? "<NOT-DEFINED>" : "<EMPTY>");
        return;
    }
    for (word = rk_view(name->word); rk_looks[rk_symbol_of(word)].style == RK_SUCCESSOR; count++) word = rk_view(rk_any_cell(word)[0]);
    if (rk_looks[rk_symbol_of(word)].style == RK_ZERO) {
        printf("%" PRIu64 "\n", count);
        return;
    }
    fflush(stdout);
    fprintf(stderr, "error: `%s` is not a unary number\n%s %s", rk_name_text(name), rk_texts[mention->place], count == 0 ? "this is " : "");
    fputs(rk_phrase(word, text), stderr);
    if (count > 0) fprintf(stderr, " follows %" PRIu64 " `S`", count);
    fprintf(stderr, "\n  = help: `prnat` reads `S(S(...Z))`; `%s;` prints any term\n", rk_name_text(name));
    exit(RK_STATUS_ERROR);
}

/* The numbers of the live names. */
static rk_list *rk_live_names(void) {
    static rk_list live;
    size_t at;
    live.count = 0;
    for (at = 0; at < RK_NAMES; at++) {
        if (rk_names[at].birth != 0) rk_append(&live, at);
    }
    return &live;
}

static int rk_interface_order(const void *first, const void *second) {
    const rk_word a = *(const rk_word *)first, b = *(const rk_word *)second;
    if (rk_spellings[a].rank != rk_spellings[b].rank) return rk_spellings[a].rank < rk_spellings[b].rank ? -1 : 1;
    return (rk_names[a].birth < rk_names[b].birth) - (rk_names[a].birth > rk_names[b].birth);
}

static void rk_print_interface(rk_machine *m) {
    rk_list *live = rk_live_names();
    size_t at;
    if (live->count == 0) {
        puts("<NO-INTERFACE>");
        return;
    }
    qsort(live->words, live->count, sizeof(rk_word), rk_interface_order);
    for (at = 0; at < live->count; at++) printf("%s ", rk_name_text(&rk_names[live->words[at]]));
    fputs("\n\nConnections:\n", stdout);
    for (at = 0; at < live->count; at++) {
        printf("%s ->", rk_name_text(&rk_names[live->words[at]]));
        rk_print_name(m, &rk_names[live->words[at]]);
        putchar('\n');
    }
    putchar('\n');
}

static int rk_word_order(const void *first, const void *second) {
    const rk_word a = *(const rk_word *)first, b = *(const rk_word *)second;
    return (a > b) - (a < b);
}

static void rk_print_memory(const rk_machine *m) {
    static rk_list wires;
    const rk_list *live = rk_live_names();
    uint64_t agents = 0, names = 0;
    size_t at;
    wires.count = 0;
    for (at = 0; at < live->count; at++) {
        agents += rk_survey(m, rk_names[live->words[at]].word, &wires);
        /* An open name is the end of a wire that is counted below. */
        names += !rk_is_wire(rk_view(rk_names[live->words[at]].word));
    }
    if (wires.count > 0) qsort(wires.words, wires.count, sizeof(rk_word), rk_word_order);
    for (at = 0; at < wires.count; at++) names += at == 0 || wires.words[at] != wires.words[at - 1];
    printf("Using %" PRIu64 " agent nodes and %" PRIu64 " name nodes.\n\n", agents, names);
}

static void rk_execute(rk_machine *m, const rk_statement *statement) {
    const rk_mention *mentions = &rk_mentions[statement->first];
    size_t at;
    switch (statement->action) {
    case RK_NET: rk_run_net(m, statement); break;
    case RK_PRINT_NAT: rk_print_nat(m, mentions); break;
    case RK_INTERFACE: rk_print_interface(m); break;
    case RK_MEMSTAT: rk_print_memory(m); break;
    case RK_PRINT:
        for (at = 0; at < statement->count; at++) {
            if (at > 0) putchar(' ');
            rk_print_name(m, &rk_names[mentions[at].name]);
        }
        putchar('\n');
        break;
    case RK_FREE_NAMES:
        for (at = 0; at < statement->count; at++) rk_free_name(m, &mentions[at]);
        break;
    case RK_FREE_ALL: {
        const rk_list *live = rk_live_names();
        for (at = 0; at < live->count; at++) rk_free_term(m, &rk_names[live->words[at]]);
        break;
    }
    }
}

int main(int count, char **arguments) {
    static rk_machine machine;
    arguments += count > 0;
#if RK_TEXTS
    /* As under `reknit run`, they may follow `--`. */
    rk_arguments = arguments + (count > 1 && strcmp(*arguments, "--") == 0);
#else
    (void)arguments;
#endif
    machine.seed = RK_SEED;
    machine.era = rk_eras;
#ifdef SIGPIPE
    signal(SIGPIPE, SIG_IGN);
#endif
    /* The table has one row more, since C has no empty arrays. */
    for (rk_current = rk_statements; rk_current != &rk_statements[RK_STATEMENTS - 1]; rk_current++) {
        rk_execute(&machine, rk_current);
        rk_check_output();
    }
    rk_flush();
    return 0;
}
