/* A stream's life: its stages are made, joined, read and freed. */
#include "stream/stream.h"

kmp_status kmp_stream_open(kmp_matcher *matcher, kmp_match_fn *on_matches, void *user,
                           kmp_stream **stream) {
    kmp_stream *opened = *stream = calloc(1, sizeof *opened);
    if (!opened)
        return KMP_ERR_MEMORY;
    opened->lists[opened->list_count++].matcher = matcher_retain(matcher);
    opened->pattern_count = matcher->pattern_count;
    opened->mode = matcher_mode(matcher);
    opened->on_matches = on_matches;
    opened->user = opened->effort.user = user;
    opened->kernels = kernels_for(KMP_KERNEL_AUTO);
    opened->limit = UINT64_MAX;
    opened->selector = (struct selector){.automaton = &matcher->automaton,
                                         .reporter = &opened->reporter,
                                         .leftmost = is_leftmost(matcher->flags)};
    opened->reporter =
        (struct reporter){.deliver = stream_deliver, .lengthen = stream_lengthen, .sink = opened};
    tally_init(&opened->reporter.tally, matcher->pattern_count);
    opened->locator.window = opened->replacer.window = &opened->window;
    row_init(&opened->row, matcher, stream_release, opened);
    return KMP_OK;
}

static void release_list(struct searched_list *list) {
    kmp_matcher_release(list->matcher);
    for (size_t i = 0; i < list->allowed_count; i++)
        kmp_matcher_release(list->allowed[i]);
    stretch_free(list->stretch);
}

void kmp_stream_close(kmp_stream *stream) {
    if (!stream)
        return;
    if (stream->judge)
        judge_free(stream->judge);
    if (stream->chooser)
        free(stream->chooser->undecided.items);
    free(stream->judge);
    free(stream->chooser);
    merger_free(stream->merger);
    twin_free(stream->twin);
    free(stream->short_text);
    inlet_free(&stream->row.inlet);
    free(stream->selector.waiting.items);
    tally_free(&stream->reporter.tally);
    locator_free(&stream->locator);
    free(stream->replacer.kept_tail);
    free(stream->window.buffer);
    for (size_t i = 0; i < stream->list_count; i++)
        release_list(&stream->lists[i]);
    free(stream);
}

void kmp_stream_reset(kmp_stream *stream) {
    queue_clear(&stream->selector.waiting);
    reporter_reset(&stream->reporter);
    window_reset(&stream->window, 0);
    effort_reset(&stream->effort);
    stream->status = KMP_OK;
    stream->phase = STREAM_NEW;
    stream->is_bare = false;
}

kmp_status stream_fail(kmp_stream *stream, kmp_status status) {
    if (stream->status == KMP_OK)
        stream->status = status;
    effort_fail(&stream->effort, status);
    stream->reporter.to_deliver = 0;
    stream->is_bare = false;
    return stream->status;
}

/* ---- Starting ---- */

static enum choice choice_of(const kmp_stream *stream) {
    if (stream->mode)
        return stream->mode == KMP_LEFTMOST_FIRST ? CHOOSE_FIRST : CHOOSE_LONGEST;
    return stream_replaces(stream) ? CHOOSE_RUNS : stream->any_match ? CHOOSE_ANY : CHOOSE_ALL;
}

static ripe_fn *ripeness_of(const kmp_stream *stream) {
    return stream->locator.context ? stream_has_context_after : NULL;
}

static struct reporter *counter_of(kmp_stream *stream) {
    return choice_of(stream) == CHOOSE_ALL ? &stream->reporter : NULL;
}

static bool start_chooser(kmp_stream *stream, uint64_t longest) {
    if (!stream->chooser && !(stream->chooser = calloc(1, sizeof *stream->chooser)))
        return false;
    struct chooser *chooser = stream->chooser;
    chooser->choice = choice_of(stream);
    chooser->inlet = stream->reported_through;
    chooser->longest = longest;
    chooser->reporter = &stream->reporter;
    chooser_start(chooser);
    return true;
}

static bool start_direct(kmp_stream *stream, struct restart from) {
    const kmp_matcher *matcher = stream->row.matcher;
    stream->reported_through = &stream->row.inlet;
    stream->reporter.tally.chains = matcher->automaton.outputs;
    stream->selector.is_ripe = ripeness_of(stream);
    stream->selector.longest_suffices = stream->any_match;
    stream->is_warm = !stream->keeps_text && !matcher->loose && matcher->pattern_count;
    stream->is_bare = stream->is_warm && !matcher_reads_characters(matcher) &&
                      !stream->selector.leftmost && matcher->automaton.layout == LAYOUT_DENSE;
    return row_start(&stream->row, &(struct row_plan){.kernels = stream->kernels,
                                                      .from = from,
                                                      .selector = &stream->selector});
}

static bool start_judged(kmp_stream *stream, struct restart from) {
    const struct searched_list *list = stream->lists;
    stream->reported_through = &stream->row.inlet;
    if (!start_chooser(stream, list->matcher->automaton.longest) ||
        (!stream->judge && !(stream->judge = calloc(1, sizeof *stream->judge))))
        return false;
    struct judge *judge = stream->judge;
    judge->window = &stream->window;
    judge->effort = &stream->effort;
    judge->take = stream_choose;
    judge->is_ripe = ripeness_of(stream);
    judge->sink = stream;
    judge->counter = counter_of(stream);
    stream->keeps_text |= keys_have_rules(&list->matcher->keys);
    for (size_t i = 0; i < list->allowed_count; i++)
        stream->keeps_text |= keys_have_rules(&list->allowed[i]->keys);
    return row_start(&stream->row, &(struct row_plan){.kernels = stream->kernels,
                                                      .from = from,
                                                      .judge = judge,
                                                      .allowed = list->allowed,
                                                      .allowed_count = list->allowed_count});
}

static bool start_merged(kmp_stream *stream, struct restart from) {
    if (!start_chooser(stream, UINT64_MAX) ||
        (!stream->merger && !(stream->merger = calloc(1, sizeof *stream->merger))))
        return false;
    struct merger *merger = stream->merger;
    merger->common.window = &stream->window;
    merger->common.kernels = stream->kernels;
    merger->common.effort = &stream->effort;
    merger->common.counter = counter_of(stream);
    merger->common.is_resumable = stream->resumable;
    merger->chooser = stream->chooser;
    merger->is_ripe = ripeness_of(stream);
    merger->sink = stream;
    stream->keeps_text = true;
    if (!merger_start(merger, stream->lists, stream->list_count, from.offset))
        return false;
    stream->slice = merger_slice(merger);
    return true;
}

/* Escapes that stand for nothing make a match as good as unbounded. */
static uint64_t widest_match(const kmp_stream *stream) {
    uint64_t widest = 0;
    for (const struct searched_list *list = stream->lists;
         list < stream->lists + stream->list_count; list++) {
        if (list->matcher->unescape)
            return UINT64_MAX;
        widest += matcher_widest_match(list->matcher);
        for (size_t i = 0; i < list->allowed_count; i++)
            widest += matcher_widest_match(list->allowed[i]);
    }
    return widest;
}

bool stream_start_output(kmp_stream *stream, const struct position *origin) {
    struct locator *locator = &stream->locator;
    bool replaces = stream_replaces(stream), counts = locator_counts(locator);
    stream->phase = STREAM_RUNNING;
    stream->is_warm = false;
    stream->keeps_text = replaces || stream->resumable || locator->has_context || counts;
    stream->reporter.to_deliver = replaces ? UINT64_MAX : stream->on_matches ? stream->limit : 0;
    stream->reporter.tally.chains = NULL;
    stream->reported_through = NULL;
    locator->counting.kernels = stream->replacer.kernels = stream->kernels;
    locator->widest_match = counts ? widest_match(stream) : 0;
    stream->replacer.joins = replaces && !stream->mode;
    replacer_start(&stream->replacer, origin->offset);
    return locator_start(locator, origin);
}

kmp_status stream_start(kmp_stream *stream, const struct position *origin) {
    struct restart from = {.offset = origin->offset};
    stream->way = stream_way(stream);
    stream->slice = MAX_PIECE;
    if (stream->way == WAY_MERGED && stream_extends(stream) && !stream_replaces(stream))
        return stream_fail(stream, KMP_ERR_ARGUMENT);
    bool started = stream_start_output(stream, origin) &&
                   (stream->way == WAY_DIRECT   ? start_direct(stream, from)
                    : stream->way == WAY_JUDGED ? start_judged(stream, from)
                                                : start_merged(stream, from));
    return started ? KMP_OK : stream_fail(stream, KMP_ERR_MEMORY);
}

/* ---- Results ---- */

static uint64_t output_memory(const kmp_stream *stream) {
    const struct locator *locator = &stream->locator;
    return tally_memory(&stream->reporter.tally) + stream->window.capacity +
           stream->replacer.kept_capacity + locator->excerpt_capacity +
           locator->note_mask * sizeof *locator->notes;
}

uint64_t kmp_stream_memory(const kmp_stream *stream) {
    uint64_t bytes = sizeof *stream + output_memory(stream) + inlet_memory(&stream->row.inlet) +
                     queue_memory(&stream->selector.waiting);
    if (stream->judge)
        bytes += sizeof *stream->judge + judge_memory(stream->judge);
    if (stream->chooser)
        bytes += sizeof *stream->chooser + queue_memory(&stream->chooser->undecided);
    if (stream->twin)
        bytes += twin_memory(stream->twin);
    if (stream->short_text)
        bytes += sizeof *stream->short_text;
    if (stream->merger)
        bytes += merger_memory(stream->merger);
    for (size_t i = 0; i < stream->list_count; i++)
        bytes += stream->lists[i].stretch ? stretch_memory(stream->lists[i].stretch) : 0;
    return bytes;
}

uint64_t kmp_stream_count(const kmp_stream *stream) {
    return stream->reporter.count;
}

kmp_status kmp_stream_counts(const kmp_stream *stream, uint64_t *totals) {
    if (!stream->reporter.tallies)
        return KMP_ERR_ARGUMENT;
    tally_spread(&stream->reporter.tally, stream->pattern_count, totals);
    return KMP_OK;
}

kmp_status kmp_stream_tally(kmp_stream *stream, const kmp_total **totals, size_t *count) {
    *totals = NULL;
    *count = 0;
    if (!stream->reporter.tallies)
        return KMP_ERR_ARGUMENT;
    if (!(*totals = tally_rank(&stream->reporter.tally)))
        return KMP_ERR_MEMORY;
    *count = stream->reporter.tally.count;
    return KMP_OK;
}

uint64_t kmp_stream_settled(kmp_stream *stream) {
    if (stream->phase == STREAM_NEW || stream->phase == STREAM_TOLD || stream->status != KMP_OK)
        return 0;
    if (stream->phase == STREAM_SHORT)
        stream_catch_up(stream);
    return locator_position(&stream->locator, stream_settled(stream)).units;
}
