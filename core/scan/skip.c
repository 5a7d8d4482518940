/* Skip, then step: the filter names candidates, and the automaton follows each until it is decided.
 * The automaton only moves forward, so no byte costs more than one step, and one of a trial. */
#include "scan/trials.h"

/* Costs are in bytes of sweeping: the filter pays while it skips more than it spends. */
enum {
    CANDIDATE_COST = 24, /* mostly one mispredicted branch */
    STEP_COST = 5,       /* a step that waits for the one before it */
    LISTING_COST = 4,
    TRIAL_COST = 10,
    TRIAL_STEP_COST = 2, /* one of many at once */
    ROUGH_DOUBT = 3,     /* a rough filter's candidates may all be false, and miss the cache */
    FEW_CANDIDATES = 16,
    MAX_CREDIT = 32 * 1024,
    TOLERATED_GATES = 8, /* if more than one group in this many opens, other probes may do better */
    OVERDRAFT = 4096     /* one cluster of matches is no reason to give up */
};

#define CACHED_BYTES (16 * MIB)

struct follower {
    struct pass *pass;
    const struct automaton *automaton;
    size_t at;
    uint32_t state;
    size_t fewest_trials; /* fewer candidates are followed one after another */
    /* The account of one round. */
    int64_t cost;
    int64_t worth;     /* of a byte that need not be swept */
    int64_t allowance; /* what may be spent, before adding the worth of the piece so far */
};

ALWAYS_INLINE bool is_overdrawn(const struct follower *follower, size_t position) {
    return follower->cost > follower->allowance + follower->worth * (int64_t)position;
}

/* Negative if it lies in an earlier piece. */
ALWAYS_INLINE ptrdiff_t live_start(const struct follower *follower, unsigned style) {
    return (ptrdiff_t)follower->at -
           automaton_live(follower->automaton, style_layout(style), follower->state);
}

/* Steps until nothing that starts at or before `start` can still match. */
ALWAYS_INLINE void follow(struct follower *follower, unsigned style, ptrdiff_t start) {
    while (live_start(follower, style) <= start && follower->at < follower->pass->size) {
        follower->state =
            step(follower->pass, follower->automaton, style, follower->state, &follower->at);
        follower->cost += STEP_COST;
    }
}

ALWAYS_INLINE void jump(struct follower *follower, unsigned style, size_t to) {
    struct pass *pass = follower->pass;
    if ((style & WALK_WORDS) && to < pass->size)
        to = to + 1 - utf8_decode_last(pass->text, to + 1).size;
    if ((style & WALK_WORDS) && to > follower->at)
        pass->scanner->in_word =
            automaton_is_word(follower->automaton, utf8_decode_last(pass->text, to).code);
    follower->at = to;
    follower->state = ROOT;
}

/* From the root, a single pattern's forward edges are its own bytes: take eight in one go. */
ALWAYS_INLINE void run_along_spine(struct follower *follower, const struct probe_filter *probes) {
    const uint8_t *text = follower->pass->text + follower->at;
    size_t room = follower->pass->size - follower->at, depth = 0;
    while (depth < probes->prefix_size && room - depth >= sizeof(uint64_t)) {
        uint64_t bytes = load_u64(text + depth) | load_u64(probes->prefix_case_bits + depth);
        uint64_t difference = bytes ^ load_u64(probes->prefix + depth);
        if (difference) {
            depth += (size_t)__builtin_ctzll(difference) / 8;
            if (depth < probes->prefix_size)
                follower->pass->scanner->tuning.last_mismatch = depth;
            break;
        }
        depth += sizeof(uint64_t);
    }
    /* The last byte is left to a step of the automaton, which reports the match. */
    depth = min_u64(depth, probes->prefix_size - 1);
    follower->at += depth;
    follower->state = follower->automaton->spine[depth];
}

/* False if the credit ran out before the last candidate. */
ALWAYS_INLINE bool follow_candidates(struct follower *follower, unsigned style,
                                     const struct search *search) {
    const struct probe_filter *probes = &follower->pass->scanner->filter->probes;
    for (size_t i = 0; i < search->count; i++) {
        size_t start = search->found[i];
        if (start >= follower->at) {
            follower->cost += CANDIDATE_COST;
            jump(follower, style, start);
            if (follower->automaton->spine)
                run_along_spine(follower, probes);
        }
        follow(follower, style, (ptrdiff_t)start);
        follower->cost += LISTING_COST;
        if (is_overdrawn(follower, start))
            return false;
    }
    return true;
}

ALWAYS_INLINE void adopt(struct follower *follower, unsigned style, const struct trial *trial) {
    struct pass *pass = follower->pass;
    struct hit *hits = pass_reserve(pass, TRIAL_HITS);
    for (size_t i = 0; i < trial->hit_count; i++)
        hits[i] = (struct hit){
            trial->hits[i].end,
            automaton_pattern(follower->automaton, style_layout(style), trial->hits[i].state)};
    pass->hit_count += trial->hit_count;
    if (style & WALK_WORDS)
        pass->scanner->in_word = trial->in_word;
    follower->at = trial->at;
    follower->state = trial->state;
}

/* As follow_candidates, for a list. A trial is of no use if the automaton has passed its start. */
ALWAYS_INLINE bool follow_trials(struct follower *follower, unsigned style,
                                 const struct search *search) {
    struct trial trials[MAX_TRIALS];
    for (size_t first = 0, count; first < search->count; first += count) {
        count = min_u64(search->count - first, MAX_TRIALS);
        run_trials(follower->pass, search, first, count, trials);
        for (const struct trial *trial = trials; trial < trials + count; trial++) {
            follower->cost += TRIAL_COST + TRIAL_STEP_COST * (trial->at - trial->start);
            if (trial->start >= follower->at && trial->at > trial->start)
                adopt(follower, style, trial);
            else if (trial->start >= follower->at)
                jump(follower, style, trial->start);
            follow(follower, style, trial->start);
        }
        if (is_overdrawn(follower, trials[count - 1].start))
            return false;
    }
    return true;
}

/* Runs one round of the filter, and returns what it cost beyond reading the text. */
static int64_t find_candidates(const struct scanner *scanner, struct search *search) {
    const struct filter *filter = scanner->filter;
    if (filter->kind == FILTER_PROBES) {
        scanner->kernels->find_probes(&scanner->tuning.probes, search);
        return 0;
    }
    const struct list_filter *list = scanner->tuning.is_rough ? &filter->rough : &filter->list;
    size_t first = search->next, looks = scanner->kernels->find_in_tiers(list, search);
    return (int64_t)list_filter_cost(list, search->next - first, looks);
}

/* With probes that cover the whole pattern, there is nothing for the automaton to decide. */
ALWAYS_INLINE void take_as_hits(struct pass *pass, const struct search *search) {
    uint32_t length = pass->scanner->automaton->longest;
    struct hit *hits = pass_reserve(pass, search->count);
    for (size_t i = 0, count = search->count; i < count; i++)
        hits[i] = (struct hit){search->found[i] + length, 0};
    pass->hit_count += search->count;
}

/* Returns the first start that was not tried. */
static size_t report_matches(struct pass *pass, struct search *search) {
    while (search->next < search->end) {
        find_candidates(pass->scanner, search);
        take_as_hits(pass, search);
    }
    return search->end;
}

/* Follows the round of candidates that began at `first`, and settles the account. False if the
 * filter no longer pays. */
ALWAYS_INLINE bool follow_round(struct follower *follower, unsigned style,
                                const struct search *search, size_t first, int64_t finding) {
    struct scanner *scanner = follower->pass->scanner;
    bool is_list = scanner->filter->kind == FILTER_LIST;
    follower->cost = 0;
    follower->allowance = scanner->credit + OVERDRAFT - follower->worth * (int64_t)first;
    bool pays = is_list && search->count >= follower->fewest_trials
                    ? follow_trials(follower, style, search)
                    : follow_candidates(follower, style, search);
    if (pays && search->next > follower->at)
        jump(follower, style, search->next);
    int64_t saved = follower->worth * (int64_t)(search->next - first);
    int64_t credit = scanner->credit + saved - finding - follower->cost;
    if (scanner->tuning.is_rough)
        scanner->tuning.is_rough =
            (uint64_t)(finding + ROUGH_DOUBT * follower->cost) <=
            list_filter_cost(&scanner->filter->list, search->next - first, 0);
    pays = pays && credit >= -OVERDRAFT;
    scanner->credit = !pays ? 0 : credit < MAX_CREDIT ? credit : MAX_CREDIT;
    return pays;
}

static int64_t worth_of(const struct filter *filter) {
    return filter->kind == FILTER_LIST ? filter->list.worth : 1;
}

ALWAYS_INLINE bool skip(struct pass *pass, unsigned style) {
    struct scanner *scanner = pass->scanner;
    struct follower follower = {.pass = pass,
                                .automaton = scanner->automaton,
                                .at = pass->at,
                                .state = pass->state,
                                .worth = worth_of(scanner->filter)};
    struct search search;
    search.text = pass->text;
    search.end = pass->size - scanner->tuning.reach;
    search.gates_open = 0;
    /* The filter knows nothing of starts before this point. */
    follow(&follower, style, (ptrdiff_t)pass->at - 1);
    search.next = follower.at < pass->size ? (size_t)live_start(&follower, style) : search.end;

    bool pays = true;
    if (scanner->filter->probes.covers_pattern && search.next < search.end) {
        follower.at = report_matches(pass, &search);
        follower.state = ROOT;
    }
    while (pays && search.next < search.end) {
        size_t first = search.next;
        int64_t finding = find_candidates(scanner, &search);
        pays = follow_round(&follower, style, &search, first, finding);
    }
    scanner->tuning.is_wanted =
        !pays || search.gates_open * GROUP * TOLERATED_GATES > follower.at - pass->at;
    pass->at = follower.at;
    pass->state = follower.state;
    return pays;
}

/* The filter takes whole chunks, and so runs on into the padding. What it finds there is dropped.
 */
static int64_t find_padded(const struct scanner *scanner, struct search *search, size_t starts) {
    search->end = search->next + (starts - search->next + CHUNK - 1) / CHUNK * CHUNK;
    int64_t finding = find_candidates(scanner, search);
    while (search->count && search->found[search->count - 1] >= starts)
        search->count--;
    search->end = starts;
    search->next = min_u64(search->next, starts);
    return finding;
}

ALWAYS_INLINE bool skip_padded(struct pass *pass, unsigned style) {
    struct scanner *scanner = pass->scanner;
    struct follower follower = {.pass = pass, .automaton = scanner->automaton, .state = ROOT};
    /* A text that is too short for lanes would be walked. */
    follower.worth = worth_of(scanner->filter) * (pass->size < SHORTEST_SWEEP ? STEP_COST : 1);
    /* Trials pay for a few candidates only by overlapping loads from memory. */
    follower.fewest_trials = scanner->automaton->bytes <= CACHED_BYTES ? FEW_CANDIDATES : 2;
    size_t starts = pass->size + 1 - scanner->filter->shortest;
    struct search search;
    search.text = pass->text;
    search.next = search.gates_open = 0;
    bool pays = true;
    while (pays && search.next < starts) {
        size_t first = search.next;
        int64_t finding = find_padded(scanner, &search, starts);
        if (scanner->filter->probes.covers_pattern)
            take_as_hits(pass, &search);
        else
            pays = follow_round(&follower, style, &search, first, finding);
    }
    pass->at = follower.at;
    pass->state = pays && follower.at < pass->size ? ROOT : follower.state;
    return pays;
}

bool skip_ahead(struct pass *pass) {
    tune_filter(pass);
    return IN_STYLE(skip, pass);
}

bool skip_to_end(struct pass *pass) {
    return IN_STYLE(skip_padded, pass);
}
