/* Moves text through a stream's stages, and matches out of them. */
#include "stream/stream.h"

/* Shorter pieces are not worth setting up a pass for. */
enum { TINY_PIECE = 8 };

/* ---- Matches out ---- */

static void locate_and_hand_over(kmp_stream *stream, kmp_match *matches, size_t count) {
    struct locator *locator = &stream->locator;
    kmp_place places[64];
    const kmp_place *shown = locator->has_context || locator->counting.lines ? places : NULL;
    size_t most = locator->has_context ? 1 : COUNT_OF(places);
    for (size_t size; count && stream->status == KMP_OK; matches += size, count -= size) {
        size = min_u64(count, most);
        for (size_t i = 0; i < size; i++)
            if (!locator_locate(locator, &matches[i], &places[i]))
                stream_fail(stream, KMP_ERR_MEMORY);
        if (stream->status == KMP_OK && !stream->on_matches(stream->user, matches, shown, size))
            stream_fail(stream, KMP_ERR_STOPPED);
    }
}

void stream_deliver(void *sink, kmp_match *matches, size_t count) {
    kmp_stream *stream = sink;
    for (size_t i = 0; (stream->characters.ring || stream->reader) && i < count; i++) {
        matches[i].start = origin_of_start(&stream->origins, matches[i].start);
        matches[i].end = origin_of_end(&stream->origins, matches[i].end);
    }
    if (stream_replaces(stream)) {
        for (size_t i = 0; i < count; i++)
            replacer_replace(&stream->replacer, &matches[i]);
    } else if (stream->locator.has_context || locator_counts(&stream->locator)) {
        locate_and_hand_over(stream, matches, count);
    } else if (stream->status == KMP_OK &&
               !stream->on_matches(stream->user, matches, NULL, count)) {
        stream_fail(stream, KMP_ERR_STOPPED);
    }
}

bool stream_has_context_after(void *sink, uint64_t scanned_end) {
    kmp_stream *stream = sink;
    const struct window *window = &stream->window;
    size_t context = stream->locator.context;
    uint64_t end = origin_of_end(&stream->origins, scanned_end);
    if (stream->phase == STREAM_FINISHED || window->end - end >= (context + 1) * UTF8_MAX)
        return true;
    if (stream->ripe_to == UINT64_MAX)
        stream->ripe_to = window_back(window, window_whole_end(window), context);
    return end <= stream->ripe_to;
}

bool stream_may_go_on(void *sink) {
    const kmp_stream *stream = sink;
    return stream->status == KMP_OK && (!stream->on_pace || stream->on_pace(stream->user));
}

/* ---- What is settled ---- */

uint64_t stream_settled(const kmp_stream *stream) {
    const struct jury *jury = stream->jury;
    if (jury)
        return chooser_settled(&jury->chooser, judge_earliest(&jury->judge));
    return min_u64(scanner_live_start(&stream->scanner),
                   selector_earliest(&stream->selector, true));
}

/* No stage, and no cursor, will ask about a scanned offset before this. It takes O(1). */
static uint64_t needed_from(const kmp_stream *stream) {
    const struct jury *jury = stream->jury;
    if (jury)
        return judge_looks_back_to(&jury->judge, judge_earliest(&jury->judge));
    return min_u64(scanner_live_start(&stream->scanner),
                   selector_earliest(&stream->selector, false));
}

static void release(kmp_stream *stream) {
    if (stream->jury)
        judge_release(&stream->jury->judge);
    else
        selector_release(&stream->selector, scanner_live_start(&stream->scanner));
    if (stream->selector.out_of_memory)
        stream_fail(stream, KMP_ERR_MEMORY);
    if (stream->jury && stream->jury->judge.status != KMP_OK)
        stream_fail(stream, stream->jury->judge.status);
}

/* Writes out the settled text, and keeps the rest with the bytes that lead up to it. */
static void settle_text(kmp_stream *stream) {
    if (stream_replaces(stream)) {
        replacer_settle(&stream->replacer,
                        origin_of_start(&stream->origins, stream_settled(stream)));
        if (stream->replacer.status != KMP_OK)
            stream_fail(stream, stream->replacer.status);
    }
    uint64_t needed =
        locator_settle(&stream->locator, origin_of_start(&stream->origins, needed_from(stream)));
    size_t lead = (stream->locator.context + 1) * UTF8_MAX;
    if (!window_keep(&stream->window, minus_or_zero(needed, lead)))
        stream_fail(stream, KMP_ERR_MEMORY);
}

static void end_piece(kmp_stream *stream) {
    release(stream);
    if (stream->keeps_text && stream->status == KMP_OK)
        settle_text(stream);
}

/* ---- Text in ---- */

static void scan(kmp_stream *stream, const uint8_t *text, size_t size) {
    struct scanner *scanner = &stream->scanner;
    for (size_t i = 0; stream->jury && i < stream->jury->judge.lists; i++)
        scanner_feed(&stream->jury->judge.phrases[i].scanner, text, size);
    size_t passed = min_u64(size, minus_or_zero(stream->scan_from, scanner->offset));
    scanner->offset += passed;
    if (passed < size)
        scanner_feed(scanner, text + passed, size - passed);
}

void stream_scan(void *sink, const uint8_t *text, size_t size) {
    kmp_stream *stream = sink;
    scan(stream, text, size);
    release(stream);
    if (stream->reader)
        offset_map_forget(&stream->reader->map, needed_from(stream));
}

static bool pass_piece(kmp_stream *stream, const uint8_t *text, size_t size) {
    if (stream->reader)
        return reader_feed(stream->reader, text, size);
    if (matcher_reads_characters(stream->matcher))
        return characters_feed(&stream->characters, text, size);
    scan(stream, text, size);
    return true;
}

static void feed_piece(kmp_stream *stream, const uint8_t *text, size_t size) {
    stream->ripe_to = UINT64_MAX;
    if (stream->keeps_text)
        window_show(&stream->window, text, size);
    if ((!locator_counts(&stream->locator) || locator_cover_window(&stream->locator)) &&
        pass_piece(stream, text, size))
        end_piece(stream);
    else
        stream_fail(stream, KMP_ERR_MEMORY);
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
    struct jury *jury = stream->jury;
    stream->phase = STREAM_FINISHED;
    stream->is_bare = false;
    if (jury)
        jury->judge.text_has_ended = true;
    if (!(stream->reader ? reader_finish(stream->reader) : characters_finish(&stream->characters)))
        return stream_fail(stream, KMP_ERR_MEMORY);
    for (size_t i = 0; jury && i < jury->judge.lists; i++)
        scanner_finish(&jury->judge.phrases[i].scanner);
    scanner_finish(&stream->scanner);
    end_piece(stream);
    return stream->status;
}
