/* Moves text through a stream's stages, and lets go of what is settled. */
#include "stream/stream.h"

/* Shorter pieces are not worth setting up a pass for. */
enum { TINY_PIECE = 8 };

/* ---- What is settled ---- */

uint64_t stream_settled_in_row(const kmp_stream *stream) {
    if (stream->way == WAY_JUDGED)
        return chooser_settled(stream->chooser, judge_earliest(stream->judge));
    return min_u64(scanner_live_start(&stream->row.scanner),
                   selector_earliest(&stream->selector, true));
}

uint64_t stream_settled(const kmp_stream *stream) {
    if (stream->way == WAY_MERGED)
        return chooser_settled(stream->chooser, stream->merger->earliest);
    return inlet_start_of(&stream->row.inlet, stream_settled_in_row(stream));
}

/* No stage, and no cursor, will ask about a scanned offset before this. It takes O(1). */
static uint64_t needed_in_row(const kmp_stream *stream) {
    if (stream->way == WAY_JUDGED)
        return judge_looks_back_to(stream->judge, judge_earliest(stream->judge));
    return min_u64(scanner_live_start(&stream->row.scanner),
                   selector_earliest(&stream->selector, false));
}

static void release_row(kmp_stream *stream) {
    if (stream->way == WAY_DIRECT) {
        selector_release(&stream->selector, scanner_live_start(&stream->row.scanner));
        return;
    }
    judge_release(stream->judge);
    if (stream->effort.status == KMP_OK)
        chooser_release(stream->chooser, judge_earliest(stream->judge));
}

uint64_t stream_release(void *sink) {
    kmp_stream *stream = sink;
    release_row(stream);
    /* After an error, matches may be left in the chooser that the judge no longer knows of. */
    return stream->effort.status == KMP_OK ? needed_in_row(stream) : 0;
}

/* Writes out the settled text, and keeps the rest with the bytes that lead up to it. */
static void settle_text(kmp_stream *stream) {
    if (stream_replaces(stream)) {
        replacer_settle(&stream->replacer, stream_settled(stream));
        if (stream->replacer.status != KMP_OK)
            stream_fail(stream, stream->replacer.status);
    }
    if (stream->window.has_ended)
        return;
    uint64_t needed = stream->way == WAY_MERGED
                          ? stream->merger->needed
                          : inlet_start_of(&stream->row.inlet, needed_in_row(stream));
    size_t lead = (stream->locator.context + 1) * UTF8_MAX;
    if (!window_keep(&stream->window,
                     minus_or_zero(locator_settle(&stream->locator, needed), lead)))
        stream_fail(stream, KMP_ERR_MEMORY);
}

static void end_piece(kmp_stream *stream) {
    if (stream->way == WAY_MERGED)
        merger_advance(stream->merger);
    else
        release_row(stream);
    if (stream->reporter.out_of_memory)
        stream_fail(stream, KMP_ERR_MEMORY);
    if (stream->effort.status != KMP_OK)
        stream_fail(stream, stream->effort.status);
    if (stream->keeps_text && stream->status == KMP_OK)
        settle_text(stream);
}

/* ---- Text in ---- */

/* A merger takes the piece from the window. */
static void feed_piece(kmp_stream *stream, const uint8_t *text, size_t size) {
    stream->ripe_to = UINT64_MAX;
    stream->effort.earned_steps += STEPS_PER_BYTE * size;
    if (stream->keeps_text)
        window_show(&stream->window, text, size);
    if ((!locator_counts(&stream->locator) || locator_cover_window(&stream->locator)) &&
        (stream->way == WAY_MERGED || row_feed(&stream->row, text, size)))
        end_piece(stream);
    else
        stream_fail(stream, KMP_ERR_MEMORY);
}

void stream_catch_up(kmp_stream *stream) {
    uint64_t size = stream->row.scanner.offset, to_deliver = stream->reporter.to_deliver;
    if (stream->status != KMP_OK || stream_start(stream, &(struct position){0}) != KMP_OK)
        return;
    stream->reporter.to_deliver = to_deliver;
    scanner_catch_up(&stream->row.scanner, stream->short_text, size);
}

static kmp_status ensure_running(kmp_stream *stream) {
    if (stream->phase == STREAM_SHORT)
        stream_catch_up(stream);
    if (stream->phase == STREAM_NEW)
        return stream_start(stream, &(struct position){0});
    if (stream->status == KMP_OK && stream->phase != STREAM_RUNNING)
        return KMP_ERR_ARGUMENT;
    return stream->status;
}

static NEVER_INLINE kmp_status feed(kmp_stream *stream, const uint8_t *text, size_t size) {
    kmp_status status = ensure_running(stream);
    for (size_t at = 0; status == KMP_OK && at < size; at += stream->slice) {
        feed_piece(stream, text + at, min_u64(size - at, stream->slice));
        status = stream->status;
    }
    return status;
}

/* Only a hit near the piece's end needs the scanner's state, to tell whether it is final. */
static NEVER_INLINE void release_short(kmp_stream *stream) {
    const struct scanner *scanner = &stream->row.scanner;
    selector_release(&stream->selector,
                     minus_or_zero(scanner->offset, scanner->automaton->longest));
    stream->phase = STREAM_SHORT;
    if (queue_front(&stream->selector.waiting)) {
        stream_catch_up(stream);
        release_row(stream);
    }
}

/* A stream that is used again and again keeps its stages as they are. Its first piece is likely to
 * be the whole text. */
static NEVER_INLINE kmp_status feed_short(kmp_stream *stream, const uint8_t *text, size_t size) {
    struct row *row = &stream->row;
    if (row->inlet.reads_characters && !characters_leave(&row->inlet.characters, text, size))
        return feed(stream, text, size);
    if (!stream->short_text && !(stream->short_text = calloc(1, sizeof *stream->short_text)))
        return stream_fail(stream, KMP_ERR_MEMORY);
    stream->phase = STREAM_RUNNING;
    stream->reporter.to_deliver = stream->on_matches ? stream->limit : 0;
    characters_reset(&row->inlet.characters);
    scanner_restart(&row->scanner);
    scanner_feed_short(&row->scanner, stream->short_text, text, size);
    if (queue_front(&stream->selector.waiting))
        release_short(stream);
    else
        stream->phase = STREAM_SHORT;
    return stream->reporter.out_of_memory ? stream_fail(stream, KMP_ERR_MEMORY) : stream->status;
}

kmp_status kmp_stream_feed(kmp_stream *stream, const void *bytes, size_t size) {
    const uint8_t *text = bytes;
    if (size > TINY_PIECE || !stream->is_bare) {
        bool is_short = stream->phase == STREAM_NEW && stream->is_warm && size <= BLOCK;
        return is_short ? feed_short(stream, text, size) : feed(stream, text, size);
    }
    struct scanner *scanner = &stream->row.scanner;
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

static NEVER_INLINE kmp_status finish(kmp_stream *stream) {
    kmp_status status = ensure_running(stream);
    if (status != KMP_OK)
        return status;
    stream->phase = STREAM_FINISHED;
    stream->is_bare = false;
    stream->window.has_ended = true;
    if (stream->way != WAY_MERGED && !row_finish(&stream->row))
        return stream_fail(stream, KMP_ERR_MEMORY);
    end_piece(stream);
    return stream->status;
}

kmp_status kmp_stream_finish(kmp_stream *stream) {
    if (stream->phase != STREAM_SHORT)
        return finish(stream);
    /* Only the end of a word can still make a match. */
    stream->phase = stream->row.scanner.in_word ? STREAM_RUNNING : STREAM_FINISHED;
    if (stream->phase == STREAM_RUNNING)
        return finish(stream);
    stream->row.scanner.state = ROOT;
    return stream->status;
}
