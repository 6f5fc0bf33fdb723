/* Carries out the statements. */

static void rk_run_net(rk_machine *m, const rk_statement *net) {
    /* What has been printed is seen during a long reduction, and outlives a kill. */
    rk_flush();
    m->epoch = &rk_epochs[net->epoch];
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
        rk_put(name->birth == 0 ? "<NOT-DEFINED>\n" : "<EMPTY>\n");
        return;
    }
    for (word = rk_view(name->word); rk_looks[rk_symbol_of(word)].style == RK_SUCCESSOR; count++) word = rk_view(rk_cell(word)[0]);
    if (rk_looks[rk_symbol_of(word)].style == RK_ZERO) {
        rk_put_count(count, "\n");
        return;
    }
    rk_send();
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
        rk_put("<NO-INTERFACE>\n");
        return;
    }
    qsort(live->words, live->count, sizeof(rk_word), rk_interface_order);
    for (at = 0; at < live->count; at++) {
        rk_put(rk_name_text(&rk_names[live->words[at]]));
        rk_put(" ");
    }
    rk_put("\n\nConnections:\n");
    for (at = 0; at < live->count; at++) {
        rk_put(rk_name_text(&rk_names[live->words[at]]));
        rk_put(" ->");
        rk_print_name(m, &rk_names[live->words[at]]);
        rk_put("\n");
    }
    rk_put("\n");
}

static int rk_word_order(const void *first, const void *second) {
    const rk_word a = *(const rk_word *)first, b = *(const rk_word *)second;
    return (a > b) - (a < b);
}

static uint64_t rk_add_sizes(uint64_t a, uint64_t b) { return a + b < a ? UINT64_MAX : a + b; }

/* A shared term counts for each of its owners, but is walked once. For that time, its count of owners gives way to
 * a mark and its place in `known`. */
static uint64_t rk_count_agents(const rk_machine *m, rk_word term) {
    /* In `known`, each term has its word, its count of owners, and its size or else the agents before it. */
    static rk_list pending, known;
    const rk_word mark = (rk_word)1 << 63;
    uint64_t agents = 0;
    if (!rk_is_int(term)) rk_append(&pending, term);
    while (pending.count > 0) {
        rk_word word = pending.words[--pending.count], others;
        unsigned port;
        /* An integer stands for the end of a shared term. */
        if (rk_is_int(word)) {
            const uint64_t before = known.words[word >> 1];
            known.words[word >> 1] = agents;
            agents = rk_add_sizes(agents, before);
            continue;
        }
        word = rk_view(word);
        if (rk_is_number(word) || rk_is_wire(word)) continue;
        others = rk_is_frozen(word) ? *rk_others(word) : 0;
        if (others >= mark) {
            agents = rk_add_sizes(agents, known.words[others - mark]);
            continue;
        }
        if (others > 0) {
            rk_append(&known, word);
            rk_append(&known, others);
            rk_append(&pending, RK_NUMBER(known.count));
            *rk_others(word) = mark + known.count;
            rk_append(&known, agents);
            agents = 0;
        }
        agents = rk_add_sizes(agents, !rk_is_chunk(word));
        for (port = rk_is_leaf(word) ? 0 : rk_arity(m, word); port-- > 0;) {
            if (!rk_is_int(rk_cell(word)[port])) rk_append(&pending, rk_cell(word)[port]);
        }
    }
    for (; known.count > 0; known.count -= 3) *rk_others(known.words[known.count - 3]) = known.words[known.count - 2];
    return agents;
}

static void rk_print_memory(const rk_machine *m) {
    static rk_list wires;
    const rk_list *live = rk_live_names();
    uint64_t agents = 0, names = 0;
    size_t at;
    wires.count = 0;
    for (at = 0; at < live->count; at++) {
        rk_survey(m, rk_names[live->words[at]].word, &wires);
        agents = rk_add_sizes(agents, rk_count_agents(m, rk_names[live->words[at]].word));
        /* An open name is the end of a wire that is counted below. */
        names += !rk_is_wire(rk_view(rk_names[live->words[at]].word));
    }
    if (wires.count > 0) qsort(wires.words, wires.count, sizeof(rk_word), rk_word_order);
    for (at = 0; at < wires.count; at++) names += at == 0 || wires.words[at] != wires.words[at - 1];
    rk_put("Using ");
    rk_put_count(agents, " agent nodes and ");
    rk_put_count(names, " name nodes.\n\n");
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
            if (at > 0) rk_put(" ");
            rk_print_name(m, &rk_names[mentions[at].name]);
        }
        rk_put("\n");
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
    machine.epoch = rk_epochs;
#ifdef SIGPIPE
    signal(SIGPIPE, SIG_IGN);
#endif
    rk_catch_signals();
    /* The table has one row more, since C has no empty arrays. */
    for (rk_current = rk_statements; rk_current != &rk_statements[RK_STATEMENTS - 1]; rk_current++) {
        rk_execute(&machine, rk_current);
        rk_end_print();
        rk_check_output();
    }
    rk_flush();
    return 0;
}
