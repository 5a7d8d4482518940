/* Joins the stages and moves text through them. */
#include "stream/stream.h"

/* Shorter pieces are not worth setting up a pass for. */
enum { TINY_PIECE = 8 };

static kmp_status fail(kmp_stream *stream, kmp_status status) {
    if (stream->status == KMP_OK)
        stream->status = status;
    stream->selector.to_deliver = 0;
    stream->is_bare = false;
    return stream->status;
}

static void hand_over(void *sink, kmp_match *matches, size_t count) {
    kmp_stream *stream = sink;
    if (!stream->on_matches(stream->user, matches, NULL, count))
        fail(stream, KMP_ERR_STOPPED);
}

static void locate_and_hand_over(kmp_stream *stream, kmp_match *matches, size_t count) {
    struct locator *locator = &stream->locator;
    kmp_place places[64];
    const kmp_place *shown = locator->has_context || locator->counting.lines ? places : NULL;
    size_t most = locator->has_context ? 1 : COUNT_OF(places);
    for (size_t size; count && stream->status == KMP_OK; matches += size, count -= size) {
        size = min_u64(count, most);
        for (size_t i = 0; i < size; i++)
            if (!locator_locate(locator, &matches[i], &places[i]))
                fail(stream, KMP_ERR_MEMORY);
        if (stream->status == KMP_OK && !stream->on_matches(stream->user, matches, shown, size))
            fail(stream, KMP_ERR_STOPPED);
    }
}

static void deliver(void *sink, kmp_match *matches, size_t count) {
    kmp_stream *stream = sink;
    for (size_t i = 0; stream->characters.ring && i < count; i++) {
        matches[i].start = text_offset(&stream->characters, matches[i].start);
        matches[i].end = text_offset(&stream->characters, matches[i].end);
    }
    if (stream->replacer.replacements) {
        for (size_t i = 0; i < count && stream->status == KMP_OK; i++)
            if (!replacer_replace(&stream->replacer, &matches[i]))
                fail(stream, KMP_ERR_STOPPED);
    } else if (stream->locator.has_context || locator_counts(&stream->locator)) {
        locate_and_hand_over(stream, matches, count);
    } else {
        hand_over(stream, matches, count);
    }
}

static bool has_context_after(void *sink, uint64_t scanned_end) {
    kmp_stream *stream = sink;
    const struct window *window = &stream->window;
    size_t context = stream->locator.context;
    uint64_t end = text_offset(&stream->characters, scanned_end);
    if (stream->phase == STREAM_FINISHED || window->end - end >= (context + 1) * UTF8_MAX)
        return true;
    if (stream->ripe_to == UINT64_MAX)
        stream->ripe_to = window_back(window, window_whole_end(window), context);
    return end <= stream->ripe_to;
}

static void scan(void *sink, const uint8_t *text, size_t size) {
    kmp_stream *stream = sink;
    scanner_feed(&stream->scanner, text, size);
    selector_release(&stream->selector, scanner_live_start(&stream->scanner));
}

kmp_status kmp_stream_open(kmp_matcher *matcher, kmp_match_fn *on_matches, void *user,
                           kmp_stream **stream) {
    kmp_stream *opened = *stream = calloc(1, sizeof *opened);
    if (!opened)
        return KMP_ERR_MEMORY;
    opened->matcher = matcher_retain(matcher);
    opened->on_matches = on_matches;
    opened->user = user;
    opened->selector = (struct selector){.automaton = &matcher->automaton,
                                         .leftmost = is_leftmost(matcher->flags),
                                         .deliver = deliver,
                                         .sink = opened};
    opened->limit = UINT64_MAX;
    tally_init(&opened->selector.tally, matcher->pattern_count, matcher->automaton.outputs);
    opened->locator.window = &opened->window;
    opened->locator.widest_match = matcher_widest_match(matcher);
    scanner_init(&opened->scanner, matcher, selector_take, &opened->selector);
    characters_init(&opened->characters, matcher, &opened->scanner, scan, opened);
    return KMP_OK;
}

void kmp_stream_close(kmp_stream *stream) {
    if (!stream)
        return;
    characters_free(&stream->characters);
    selector_free(&stream->selector);
    locator_free(&stream->locator);
    free(stream->window.buffer);
    kmp_matcher_release(stream->matcher);
    free(stream);
}

void kmp_stream_reset(kmp_stream *stream) {
    const struct kernels *kernels = stream->scanner.kernels;
    scanner_init(&stream->scanner, stream->matcher, selector_take, &stream->selector);
    stream->scanner.kernels = kernels;
    characters_reset(&stream->characters);
    selector_reset(&stream->selector);
    window_reset(&stream->window);
    stream->status = KMP_OK;
    stream->phase = STREAM_NEW;
    stream->is_bare = false;
}

uint64_t kmp_stream_memory(const kmp_stream *stream) {
    const struct locator *locator = &stream->locator;
    return sizeof *stream + stream->window.capacity + locator->excerpt_capacity +
           locator->note_mask * sizeof *locator->notes +
           stream->selector.capacity * sizeof *stream->selector.waiting +
           tally_memory(&stream->selector.tally) +
           (stream->characters.ring ? stream->characters.ring_size * sizeof(uint32_t) : 0);
}

kmp_status stream_start(kmp_stream *stream, const struct position *origin) {
    struct locator *locator = &stream->locator;
    bool replaces = stream->replacer.replacements != NULL;
    stream->phase = STREAM_RUNNING;
    stream->scanner.offset = stream->scanner.rest_until = origin->offset;
    stream->replacer.written = origin->offset;
    stream->selector.to_deliver = replaces ? UINT64_MAX : stream->on_matches ? stream->limit : 0;
    stream->selector.is_ripe = locator->context ? has_context_after : NULL;
    locator->counting.kernels = stream->scanner.kernels;
    stream->keeps_text =
        replaces || stream->resumable || locator->has_context || locator_counts(locator);
    stream->is_bare = !stream->keeps_text && !matcher_reads_characters(stream->matcher) &&
                      !stream->selector.leftmost &&
                      stream->matcher->automaton.layout == LAYOUT_DENSE;
    return locator_start(locator, origin) ? KMP_OK : fail(stream, KMP_ERR_MEMORY);
}

static uint64_t unsettled_from(const kmp_stream *stream, bool exact) {
    uint64_t scanned =
        min_u64(scanner_live_start(&stream->scanner), selector_earliest(&stream->selector, exact));
    return text_offset(&stream->characters, scanned);
}

uint64_t stream_settled_offset(const kmp_stream *stream) {
    return unsettled_from(stream, true);
}

/* Writes out the settled text, and keeps the rest with the bytes that lead up to it. */
static void settle_text(kmp_stream *stream) {
    if (stream->replacer.replacements &&
        !replacer_copy_to(&stream->replacer, stream_settled_offset(stream)))
        fail(stream, KMP_ERR_STOPPED);
    uint64_t needed = locator_settle(&stream->locator, unsettled_from(stream, false));
    size_t lead = (stream->locator.context + 1) * UTF8_MAX;
    if (!window_keep(&stream->window, minus_or_zero(needed, lead)))
        fail(stream, KMP_ERR_MEMORY);
}

static void end_piece(kmp_stream *stream) {
    selector_release(&stream->selector, scanner_live_start(&stream->scanner));
    if (stream->selector.out_of_memory)
        fail(stream, KMP_ERR_MEMORY);
    if (stream->keeps_text && stream->status == KMP_OK)
        settle_text(stream);
}

static void feed_piece(kmp_stream *stream, const uint8_t *text, size_t size) {
    if (stream->keeps_text)
        window_show(&stream->window, text, size);
    stream->ripe_to = UINT64_MAX;
    if (!matcher_reads_characters(stream->matcher))
        scanner_feed(&stream->scanner, text, size);
    else if (!characters_feed(&stream->characters, text, size))
        fail(stream, KMP_ERR_MEMORY);
    end_piece(stream);
}

static kmp_status ensure_running(kmp_stream *stream) {
    if (stream->phase == STREAM_NEW)
        return stream_start(stream, &(struct position){0});
    if (stream->status == KMP_OK && stream->phase == STREAM_FINISHED)
        return KMP_ERR_ARGUMENT;
    return stream->status;
}

static NEVER_INLINE kmp_status feed(kmp_stream *stream, const uint8_t *text, size_t size) {
    kmp_status status = ensure_running(stream);
    for (size_t at = 0; status == KMP_OK && at < size; at += MAX_PIECE) {
        feed_piece(stream, text + at, min_u64(size - at, MAX_PIECE));
        status = stream->status;
    }
    return status;
}

kmp_status kmp_stream_feed(kmp_stream *stream, const void *bytes, size_t size) {
    const uint8_t *text = bytes;
    if (size > TINY_PIECE || !stream->is_bare)
        return feed(stream, text, size);
    struct scanner *scanner = &stream->scanner;
    const struct automaton *automaton = scanner->automaton;
    for (; size; text++, size--) {
        uint32_t state =
            automaton_step(automaton, LAYOUT_DENSE, scanner->state, automaton->column_of[*text]);
        if (state_matches(state))
            return feed(stream, text, size);
        scanner->state = state;
        scanner->offset++;
    }
    return KMP_OK;
}

kmp_status kmp_stream_finish(kmp_stream *stream) {
    kmp_status status = ensure_running(stream);
    if (status != KMP_OK)
        return status;
    stream->phase = STREAM_FINISHED;
    stream->is_bare = false;
    if (!characters_finish(&stream->characters))
        return fail(stream, KMP_ERR_MEMORY);
    scanner_finish(&stream->scanner);
    end_piece(stream);
    return stream->status;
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
    return locator_position(&stream->locator, stream_settled_offset(stream)).units;
}
