/* A stream's life: its stages are made, joined, read and freed. */
#include "stream/stream.h"

kmp_status kmp_stream_open(kmp_matcher *matcher, kmp_match_fn *on_matches, void *user,
                           kmp_stream **stream) {
    kmp_stream *opened = *stream = calloc(1, sizeof *opened);
    if (!opened)
        return KMP_ERR_MEMORY;
    opened->matcher = matcher_retain(matcher);
    opened->on_matches = on_matches;
    opened->user = user;
    opened->kernels = kernels_for(KMP_KERNEL_AUTO);
    opened->limit = UINT64_MAX;
    opened->selector = (struct selector){.automaton = &matcher->automaton,
                                         .leftmost = is_leftmost(matcher->flags),
                                         .deliver = stream_deliver,
                                         .sink = opened};
    tally_init(&opened->selector.tally, matcher->pattern_count);
    opened->origins.characters = &opened->characters;
    opened->locator.window = opened->replacer.window = &opened->window;
    characters_init(&opened->characters, matcher, &opened->scanner, stream_scan, opened);
    return KMP_OK;
}

void kmp_stream_close(kmp_stream *stream) {
    if (!stream)
        return;
    if (stream->jury) {
        judge_free(&stream->jury->judge);
        chooser_free(&stream->jury->chooser);
    }
    free(stream->jury);
    reader_free(stream->reader);
    characters_free(&stream->characters);
    selector_free(&stream->selector);
    locator_free(&stream->locator);
    free(stream->replacer.kept_tail);
    free(stream->window.buffer);
    kmp_matcher_release(stream->matcher);
    for (size_t i = 0; i < stream->allowed_count; i++)
        kmp_matcher_release(stream->allowed[i]);
    free(stream);
}

void kmp_stream_reset(kmp_stream *stream) {
    characters_reset(&stream->characters);
    selector_reset(&stream->selector);
    window_reset(&stream->window);
    stream->status = KMP_OK;
    stream->phase = STREAM_NEW;
    stream->is_bare = false;
}

kmp_status stream_fail(kmp_stream *stream, kmp_status status) {
    if (stream->status == KMP_OK)
        stream->status = status;
    stream->selector.to_deliver = 0;
    stream->is_bare = false;
    return stream->status;
}

/* ---- Starting ---- */

static void start_scanner(const kmp_stream *stream, struct scanner *scanner,
                          const kmp_matcher *matcher, hit_fn *on_hits, void *sink) {
    scanner_init(scanner, matcher, on_hits, sink);
    scanner->kernels = stream->kernels;
    scanner->offset = scanner->rest_until = stream->window.end;
}

static bool start_reader(kmp_stream *stream) {
    if (!stream->reader && !(stream->reader = calloc(1, sizeof *stream->reader)))
        return false;
    struct reader *reader = stream->reader;
    reader->loose = stream->matcher->loose;
    reader->kernels = stream->kernels;
    reader->escapes = reader->loose->escapes;
    for (size_t i = 0; i < stream->allowed_count; i++)
        reader->escapes |= stream->allowed[i]->loose->escapes;
    reader->scan = stream_scan;
    reader->sink = stream;
    reader_start(reader, stream->window.end);
    stream->origins.map = &reader->map;
    return true;
}

static enum choice choice_of(const kmp_stream *stream) {
    unsigned flags = stream->matcher->options.flags;
    if (is_leftmost(flags))
        return flags & KMP_LEFTMOST_FIRST ? CHOOSE_FIRST : CHOOSE_LONGEST;
    return stream_replaces(stream) ? CHOOSE_RUNS : CHOOSE_ALL;
}

static void start_phrases(const kmp_stream *stream, struct judge *judge) {
    judge->lists = 0;
    for (size_t i = 0; i < stream->allowed_count; i++) {
        if (stream->allowed[i]->pattern_count == 0)
            continue;
        struct phrases *list = &judge->phrases[judge->lists++];
        start_scanner(stream, &list->scanner, stream->allowed[i], judge_take_phrases, list);
    }
}

static bool start_jury(kmp_stream *stream) {
    if (!stream->jury && !(stream->jury = calloc(1, sizeof *stream->jury)))
        return false;
    const kmp_matcher *matcher = stream->matcher;
    struct judge *judge = &stream->jury->judge;
    struct chooser *chooser = &stream->jury->chooser;
    bool judges_words = matcher->needs_judge && (matcher->options.flags & KMP_WHOLE_WORD);
    judge->origins = chooser->origins = &stream->origins;
    judge->window = &stream->window;
    judge->word_chars = judges_words ? &matcher->loose->word_chars : NULL;
    judge->is_ripe = stream->selector.is_ripe;
    judge->may_go_on = stream_may_go_on;
    judge->sink = stream;
    judge->chooser = chooser;
    judge->patterns.scanner = &stream->scanner;
    chooser->choice = choice_of(stream);
    chooser->longest = matcher->automaton.longest;
    chooser->selector = &stream->selector;
    chooser->replacer = &stream->replacer;

    stream->keeps_text |= judges_words;
    stream->selector.tally.chains = NULL;
    start_scanner(stream, &stream->scanner, matcher, judge_take_patterns, judge);
    start_phrases(stream, judge);
    judge_start(judge);
    return chooser_start(chooser, stream->window.end);
}

kmp_status stream_start(kmp_stream *stream, const struct position *origin) {
    const kmp_matcher *matcher = stream->matcher;
    struct locator *locator = &stream->locator;
    struct selector *selector = &stream->selector;
    bool replaces = stream_replaces(stream), has_jury = stream_needs_jury(stream);
    stream->phase = STREAM_RUNNING;
    stream->scan_from = matcher->pattern_count ? 0 : UINT64_MAX;
    stream->keeps_text =
        replaces || stream->resumable || locator->has_context || locator_counts(locator);
    stream->is_bare = !stream->keeps_text && !has_jury && !matcher->loose &&
                      matcher->pattern_count && !matcher_reads_characters(matcher) &&
                      !selector->leftmost && matcher->automaton.layout == LAYOUT_DENSE;
    selector->to_deliver = replaces ? UINT64_MAX : stream->on_matches ? stream->limit : 0;
    selector->is_ripe = locator->context ? stream_has_context_after : NULL;
    selector->tally.chains = matcher->automaton.outputs;
    locator->counting.kernels = stream->replacer.kernels = stream->kernels;
    locator->widest_match = matcher_widest_match(matcher);
    for (size_t i = 0; i < stream->allowed_count; i++)
        locator->widest_match += matcher_widest_match(stream->allowed[i]);
    replacer_start(&stream->replacer, origin->offset);
    if (!has_jury)
        start_scanner(stream, &stream->scanner, matcher, selector_take, selector);
    bool started = (!matcher->loose || start_reader(stream)) && (!has_jury || start_jury(stream)) &&
                   locator_start(locator, origin);
    return started ? KMP_OK : stream_fail(stream, KMP_ERR_MEMORY);
}

/* ---- Results ---- */

uint64_t kmp_stream_memory(const kmp_stream *stream) {
    const struct locator *locator = &stream->locator;
    const struct reader *reader = stream->reader;
    const struct jury *jury = stream->jury;
    return sizeof *stream + stream->window.capacity + stream->replacer.kept_capacity +
           locator->excerpt_capacity + locator->note_mask * sizeof *locator->notes +
           queue_memory(&stream->selector.waiting) + tally_memory(&stream->selector.tally) +
           (stream->characters.ring ? stream->characters.ring_size * sizeof(uint32_t) : 0) +
           (reader ? sizeof *reader + reader->map.capacity * sizeof *reader->map.spans : 0) +
           (jury ? sizeof *jury + judge_memory(&jury->judge) + chooser_memory(&jury->chooser) : 0);
}

uint64_t kmp_stream_count(const kmp_stream *stream) {
    return stream->selector.count;
}

kmp_status kmp_stream_counts(const kmp_stream *stream, uint64_t *totals) {
    if (!stream->selector.tallies)
        return KMP_ERR_ARGUMENT;
    tally_spread(&stream->selector.tally, stream->matcher->pattern_count, totals);
    return KMP_OK;
}

kmp_status kmp_stream_tally(kmp_stream *stream, const kmp_total **totals, size_t *count) {
    *totals = NULL;
    *count = 0;
    if (!stream->selector.tallies)
        return KMP_ERR_ARGUMENT;
    if (!(*totals = tally_rank(&stream->selector.tally)))
        return KMP_ERR_MEMORY;
    *count = stream->selector.tally.count;
    return KMP_OK;
}

uint64_t kmp_stream_settled(kmp_stream *stream) {
    if (stream->phase == STREAM_NEW || stream->status != KMP_OK)
        return 0;
    uint64_t offset = origin_of_start(&stream->origins, stream_settled(stream));
    return locator_position(&stream->locator, offset).units;
}
