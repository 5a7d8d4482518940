#include "stream/rounds.h"

enum { MOST_UNMERGED = 1 << 21 }; /* occurrences in one track, as while a phrase is under way */

/* ---- Offsets as sent ---- */

static uint64_t start_before_undoing(const struct round *round, uint64_t offset) {
    for (; round->lower; round = round->lower)
        offset = undoer_start_of(&round->undoer, offset);
    return offset;
}

static uint64_t sent_start(const struct track *track, uint64_t scanned) {
    return start_before_undoing(track->round, inlet_start_of(&track->row.inlet, scanned));
}

static uint64_t sent_end(const struct track *track, uint64_t scanned) {
    uint64_t offset = inlet_end_of(&track->row.inlet, scanned);
    for (const struct round *round = track->round; round->lower; round = round->lower)
        offset = undoer_end_of(&round->undoer, offset);
    return offset;
}

/* ---- What the tracks find ---- */

static void keep_group(struct track *track, kmp_match sent, uint32_t key) {
    const struct list_search *search = track->round->search;
    const kmp_matcher *matcher = search->list->matcher;
    struct effort *effort = search->common->effort;
    uint32_t count = search->common->wants_equal_keys && !matcher_frame(matcher)
                         ? key_group_size(&matcher->automaton, key)
                         : 1;
    if (queue_size(&track->found.all) > MOST_UNMERGED)
        effort_fail(effort, KMP_ERR_TOO_DENSE);
    for (; count && effort_spend(effort, 1); count--, key = matcher->automaton.outputs[key].next) {
        sent.pattern = search->list->first_pattern + key_entry(&matcher->keys, key);
        if (!backlog_add(&track->found, sent))
            effort_fail(effort, KMP_ERR_MEMORY);
    }
}

static uint64_t take_pattern(void *sink, const kmp_match *occurrence) {
    struct track *track = sink;
    const struct list_search *search = track->round->search;
    kmp_match sent = {sent_start(track, occurrence->start), sent_end(track, occurrence->end), 0};
    if (sent.end <= search->common->merged_to)
        return NOTHING_SHORTER;
    if (sent.start < search->common->floor)
        return 0;
    keep_group(track, sent, occurrence->pattern);
    return search->common->wants_shorter ? 0 : NOTHING_SHORTER;
}

static uint64_t take_phrase(void *sink, const kmp_match *phrase) {
    struct track *track = sink;
    kmp_match sent = {sent_start(track, phrase->start), sent_end(track, phrase->end), 0};
    if (!cover_add(&track->cover, sent))
        effort_fail(track->judge.effort, KMP_ERR_MEMORY);
    return NOTHING_SHORTER;
}

static bool keeps_restarts(const struct list_search *search) {
    return search->round_count > 1 || search->common->is_resumable;
}

static uint64_t release_track(void *sink) {
    struct track *track = sink;
    judge_release(&track->judge);
    return keeps_restarts(track->round->search) ? 0 : judge_earliest(&track->judge);
}

/* ---- A search's life ---- */

/* Whether each occurrence that the list's one track finds is a match, and no match comes twice. */
static bool may_count_alone(const struct list_search *search) {
    const kmp_matcher *matcher = search->list->matcher;
    return !keeps_restarts(search) && search->track_count == 1 && !matcher->keys.entries &&
           !(matcher->options.flags & NORMALIZING);
}

static void init_round(struct list_search *search, struct round *round) {
    const struct searched_list *list = search->list;
    round->search = search;
    round->window = search->common->window;
    if (round > search->rounds) {
        round->lower = round - 1;
        round->window = &round->undoer.window;
        undoer_init(&round->undoer, round->lower->window, list->matcher);
    }
    for (size_t i = 0; i < search->track_count; i++) {
        struct track *track = &round->tracks[i];
        track->round = round;
        track->judge.window = round->window;
        track->judge.effort = search->common->effort;
        track->judge.take = i ? take_phrase : take_pattern;
        track->judge.sink = track;
        row_init(&track->row, i ? list->allowed[i - 1] : list->matcher, release_track, track);
    }
}

struct list_search *search_new(const struct searched_list *list,
                               const struct common_ground *common) {
    size_t rounds = list->matcher->unescape ? MAX_ROUNDS : 1;
    struct list_search *search = calloc(1, sizeof *search + rounds * sizeof *search->rounds);
    if (!search)
        return NULL;
    search->list = list;
    search->common = common;
    search->round_count = rounds;
    search->track_count = 1 + list->allowed_count;
    for (size_t i = 0; i < rounds; i++)
        init_round(search, &search->rounds[i]);
    return search;
}

void search_free(struct list_search *search) {
    for (size_t i = 0; search && i < search->round_count; i++) {
        struct round *round = &search->rounds[i];
        undoer_free(&round->undoer);
        for (struct track *track = round->tracks; track < round->tracks + search->track_count;
             track++) {
            inlet_free(&track->row.inlet);
            judge_free(&track->judge);
            backlog_free(&track->found);
            free(track->cover.outermost.items);
        }
    }
    free(search);
}

size_t search_memory(const struct list_search *search) {
    size_t bytes = sizeof *search;
    for (size_t i = 0; i < search->round_count; i++) {
        const struct round *round = &search->rounds[i];
        bytes += sizeof *round + undoer_memory(&round->undoer);
        for (const struct track *track = round->tracks; track < round->tracks + search->track_count;
             track++)
            bytes += inlet_memory(&track->row.inlet) + judge_memory(&track->judge) +
                     backlog_memory(&track->found) + queue_memory(&track->cover.outermost);
    }
    return bytes;
}

bool round_start_tracks(struct round *round) {
    struct list_search *search = round->search;
    for (struct track *track = round->tracks; track < round->tracks + search->track_count;
         track++) {
        track->fed = track->restart.offset;
        track->has_begun = false;
        backlog_clear(&track->found);
        cover_clear(&track->cover);
        if (!row_start(&track->row, &(struct row_plan){.kernels = search->common->kernels,
                                                       .from = track->restart,
                                                       .judge = &track->judge}))
            return false;
    }
    search->awake = (size_t)(round - search->rounds) + 1;
    if (search->awake < search->round_count) {
        round[1].undoer.kernels = search->common->kernels;
        round[1].undoer.from = round->window->end;
    }
    return true;
}

bool search_start(struct list_search *search, uint64_t origin) {
    struct round *round = search->rounds;
    round->needed = origin;
    round->tracks->judge.counter = may_count_alone(search) ? search->common->counter : NULL;
    for (size_t i = 0; i < search->track_count; i++)
        round->tracks[i].restart = (struct restart){.offset = origin};
    return round_start_tracks(round);
}

/* ---- Text in ---- */

static bool wake(struct round *round) {
    const struct round *lower = round->lower;
    round->needed = lower->needed;
    for (size_t i = 0; i < round->search->track_count; i++)
        round->tracks[i].restart = lower->tracks[i].restart;
    uint64_t lead = max_u64(minus_or_zero(lower->needed, UTF8_MAX), lower->window->start);
    return undoer_start_as_copy(&round->undoer, lead) && round_start_tracks(round);
}

static bool advance_track(struct track *track) {
    const struct window *window = track->round->window;
    for (size_t size; track->fed < window->end; track->fed += size) {
        if (!track->has_begun)
            row_look_back(&track->row, window, track->fed);
        track->has_begun = true;
        const uint8_t *text;
        size = window_span(window, track->fed, min_u64(window->end, track->fed + MAX_PIECE), &text);
        if (!row_feed(&track->row, text, size))
            return false;
    }
    if (window->has_ended && !row_finish(&track->row))
        return false;
    judge_release(&track->judge);
    return true;
}

bool search_advance(struct list_search *search) {
    for (size_t i = 1; i < search->round_count; i++) {
        struct round *round = &search->rounds[i];
        if (i == search->awake && !undoer_finds_escape(&round->undoer))
            break;
        if ((i == search->awake && !wake(round)) || !undoer_run(&round->undoer))
            return false;
    }
    for (size_t i = 0; i < search->awake; i++)
        for (size_t k = 0; k < search->track_count; k++)
            if (!advance_track(&search->rounds[i].tracks[k]))
                return false;
    return true;
}

/* ---- What is decided ---- */

static uint64_t track_frontier(const struct track *track) {
    const struct scanner *scanner = &track->row.scanner;
    const kmp_match *waiting = queue_front(&track->judge.patterns.waiting.all);
    if (waiting)
        return sent_end(track, waiting->end) - 1;
    /* An automaton that marks words hits only once it has seen what follows. */
    if (scanner->in_word && scanner_live_start(scanner) < scanner->offset)
        return sent_end(track, scanner->offset) - 1;
    return sent_start(track, scanner->offset);
}

uint64_t search_frontier(const struct list_search *search) {
    uint64_t frontier = UINT64_MAX;
    for (size_t i = 0; i < search->awake; i++)
        frontier = min_u64(frontier, track_frontier(search->rounds[i].tracks));
    return frontier;
}

static uint64_t track_earliest(const struct track *track) {
    return min_u64(sent_start(track, judge_earliest(&track->judge)),
                   backlog_earliest(&track->found));
}

uint64_t search_earliest(const struct list_search *search) {
    uint64_t earliest = UINT64_MAX;
    for (size_t i = 0; i < search->awake; i++)
        earliest = min_u64(earliest, track_earliest(search->rounds[i].tracks));
    return earliest;
}

uint64_t search_phrases_earliest(const struct list_search *search) {
    uint64_t earliest = UINT64_MAX;
    for (size_t i = 0; i < search->awake; i++)
        for (size_t k = 1; k < search->track_count; k++)
            earliest = min_u64(earliest, track_earliest(&search->rounds[i].tracks[k]));
    return earliest;
}

uint64_t search_allowed_from(struct list_search *search, uint64_t end) {
    uint64_t allowed = UINT64_MAX;
    for (size_t i = 0; i < search->awake; i++)
        for (size_t k = 1; k < search->track_count; k++)
            allowed = min_u64(allowed, cover_from(&search->rounds[i].tracks[k].cover, end));
    return allowed;
}

uint64_t search_looks_back_to(struct list_search *search, uint64_t earliest) {
    uint64_t needed = min_u64(earliest, search_phrases_earliest(search));
    /* After a cursor, tracks may begin beyond an escape that is still cut short. */
    const struct round *top = &search->rounds[search->awake - 1];
    needed = min_u64(needed, start_before_undoing(top, top->window->end));
    for (size_t i = 0; i < search->awake; i++)
        for (size_t k = 1; k < search->track_count; k++) {
            struct cover *cover = &search->rounds[i].tracks[k].cover;
            cover_remove_to(cover, earliest);
            needed = min_u64(needed, queue_first_start(&cover->outermost));
        }
    return needed;
}

/* ---- Forgetting ---- */

static void note_restarts(struct round *round) {
    for (size_t i = 0; i < round->search->track_count; i++) {
        struct track *track = &round->tracks[i];
        if (track->has_begun && track->restart.offset < round->needed)
            track->restart = inlet_restart_from(&track->row.inlet, round->window, round->needed,
                                                judge_earliest(&track->judge));
    }
}

static bool equals_lower(const struct round *round) {
    const struct round *lower = round->lower;
    for (size_t i = 0; i < round->search->track_count; i++) {
        struct restart own = round->tracks[i].restart, other = lower->tracks[i].restart;
        if (own.offset - round->needed != other.offset - lower->needed ||
            own.after_space != other.after_space)
            return false;
    }
    return undoer_is_idle(&round->undoer, round->needed);
}

void search_forget(struct list_search *search, uint64_t needed) {
    if (!keeps_restarts(search))
        return;
    for (struct round *round = search->rounds; round < search->rounds + search->awake; round++) {
        round->needed = round->lower ? undoer_forget(&round->undoer, round->lower->needed) : needed;
        note_restarts(round);
    }
    while (search->awake > 1 && equals_lower(&search->rounds[search->awake - 1]))
        search->awake--;
}
