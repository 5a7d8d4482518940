/* Cursors. One holds the counts at a recent offset, and the text from just before it. Restoring
 * reads that text again, so a cursor knows nothing of automata, and suits a changed list too. */
#include "stream/binding.h"
#include "stream/cursor_tracks.h"

/* ---- Saving ---- */

/* Text before `offset` goes into a cursor only if an option needs to look back at it. */
static uint64_t lead_start(const kmp_stream *stream, uint64_t offset) {
    const struct locator *locator = &stream->locator;
    bool looks_back = locator->context || locator_counts(locator);
    for (size_t i = 0; i < stream->list_count; i++)
        looks_back |= list_looks_back(&stream->lists[i]);
    if (!looks_back)
        return offset;
    uint64_t context = window_back(&stream->window, offset, locator->context);
    return max_u64(minus_or_zero(context, UTF8_MAX), stream->window.start);
}

/* Notes where the scanner must go on, and returns the offset that reading starts from. That is
 * earlier if an allowed phrase reaches back, or a character was read as several. */
static uint64_t note_row(const kmp_stream *stream, uint64_t *numbers) {
    const struct judge *judge = stream->row.judge;
    uint64_t settled = stream_settled_in_row(stream);
    uint64_t from = judge ? judge_looks_back_to(judge, settled) : settled;
    struct restart restart = inlet_restart_at(&stream->row.inlet, &from);
    numbers[AFTER_SPACE] = restart.after_space;
    numbers[SCAN_FROM] = settled - from;
    if (judge && !stream->mode && !stream_replaces(stream) && judge->latest.end > settled) {
        numbers[REPORTED_END] = judge->latest.end - from;
        numbers[REPORTED_LENGTH] = judge->latest.end - judge->latest.start;
    }
    return restart.offset;
}

static void note_position(const struct position *at, uint64_t *numbers) {
    bool after_cr = (at->recent & 0xFF) == '\r';
    numbers[OFFSET] = at->offset;
    numbers[UNITS] = at->units;
    numbers[LINE_ENDS] = at->line_ends;
    numbers[LINE_START] = at->line_start;
    numbers[PRIOR_LINE_START] = after_cr ? at->prior_line_start : 0;
}

static void note_replacing(const struct replacer *replacer, struct cursor *cursor) {
    uint64_t *numbers = cursor->numbers;
    uint8_t masked[sizeof replacer->open.recent];
    put_le(masked, __builtin_bswap32(replacer->open.recent), sizeof masked);
    /* Of what was masked, only a character that is cut short bears on the masks to come. */
    size_t cut = utf8_unfinished(masked, sizeof masked);
    numbers[MASKED_BYTES] = replacer->open.recent & ((1U << 8 * cut) - 1);
    numbers[WRITTEN] = replacer->written - numbers[OFFSET];
    numbers[FILLING] = replacer->open.filling;
    numbers[TAIL_BYTES] = replacer->open.tail_size;
    cursor->tail = replacer->open.tail;
}

kmp_status kmp_stream_save(kmp_stream *stream, uint8_t **cursor, size_t *size) {
    *cursor = NULL;
    kmp_status status = stream->resumable ? kmp_stream_feed(stream, "", 0) : KMP_ERR_ARGUMENT;
    if (status != KMP_OK)
        return status;
    struct cursor saved = {0};
    binding_write(stream, &saved);
    uint64_t offset = stream->way == WAY_MERGED ? cursor_note_tracks(stream, &saved)
                                                : note_row(stream, saved.numbers);
    struct position at = locator_position(&stream->locator, offset);
    note_position(&at, saved.numbers);
    if (stream_replaces(stream))
        note_replacing(&stream->replacer, &saved);
    uint64_t lead = lead_start(stream, offset);
    saved.numbers[LEAD_SIZE] = offset - lead;
    if (lead < stream->window.end)
        saved.size = window_span(&stream->window, lead, stream->window.end, &saved.text);
    *cursor = cursor_encode(&saved, size);
    return *cursor ? KMP_OK : KMP_ERR_MEMORY;
}

/* ---- Restoring ---- */

/* A mask is written for every character, so a long one would multiply the text. */
static bool is_own_mask(const struct replacer *replacer, const struct cursor *cursor) {
    return replacer->per_character &&
           cursor->numbers[TAIL_BYTES] <= replacer->replacements->longest;
}

/* Anyone can compute the checksum, so what passes it is still checked. */
static bool is_plausible(const kmp_stream *stream, const struct cursor *cursor) {
    const uint64_t *numbers = cursor->numbers;
    const kmp_matcher *matcher = stream->row.matcher;
    /* An unreported match, with its context and a few characters more. Under version 2 it may be a
     * match of another list. */
    uint64_t most_text =
        matcher_widest_match(matcher) + (2 * stream->locator.context + 4) * UTF8_MAX;
    return (cursor->version > 1 || cursor->size <= most_text) &&
           numbers[UNITS] <= numbers[OFFSET] && numbers[LINE_ENDS] <= numbers[UNITS] &&
           numbers[LINE_START] <= numbers[UNITS] &&
           numbers[PRIOR_LINE_START] <= numbers[LINE_START] &&
           numbers[LEAD_SIZE] <= min_u64(numbers[OFFSET], cursor->size) &&
           numbers[WRITTEN] <= cursor->size - numbers[LEAD_SIZE] && numbers[FILLING] <= FILL_MASK &&
           (numbers[FILLING] == FILL_CLOSED || (stream_replaces(stream) && !stream->mode)) &&
           (numbers[FILLING] != FILL_MASK || is_own_mask(&stream->replacer, cursor)) &&
           (numbers[SCAN_FROM] == 0 || matcher->loose || stream_way(stream) != WAY_DIRECT);
}

static kmp_status start_after_lead(kmp_stream *stream, const struct cursor *cursor) {
    const uint64_t *numbers = cursor->numbers;
    size_t lead = numbers[LEAD_SIZE];
    struct position origin = {numbers[OFFSET],           numbers[UNITS],
                              numbers[LINE_ENDS],        numbers[LINE_START],
                              numbers[PRIOR_LINE_START], 0};
    for (size_t i = 0; i < lead; i++)
        origin.recent = origin.recent << 8 | cursor->text[i];
    struct window *window = &stream->window;
    window_reset(window, origin.offset - lead);
    window_show(window, cursor->text, lead);
    kmp_status status = stream_start(stream, &origin);
    return status != KMP_OK || window_keep(window, window->start)
               ? status
               : stream_fail(stream, KMP_ERR_MEMORY);
}

static kmp_status resume_row(kmp_stream *stream, const uint64_t *numbers) {
    struct row *row = &stream->row;
    uint64_t origin = numbers[OFFSET], reported = origin + numbers[REPORTED_END];
    row->scan_from = max_u64(row->scan_from, origin + numbers[SCAN_FROM]);
    row_look_back(row, &stream->window, origin);
    if (row->inlet.reader)
        row->inlet.reader->after_space = numbers[AFTER_SPACE];
    if (row->judge)
        row->judge->latest = (kmp_match){.start = minus_or_zero(reported, numbers[REPORTED_LENGTH]),
                                         .end = reported};
    return KMP_OK;
}

static kmp_status resume_replacing(kmp_stream *stream, const struct cursor *cursor) {
    const uint64_t *numbers = cursor->numbers;
    struct replacement open = {(enum filling)numbers[FILLING], numbers[OFFSET] + numbers[WRITTEN],
                               cursor->tail, numbers[TAIL_BYTES], (uint32_t)numbers[MASKED_BYTES]};
    replacer_resume(&stream->replacer, &open);
    if (open.filling != FILL_CLOSED)
        stream->chooser->run_end = open.end;
    return stream->replacer.status;
}

static kmp_status resume_stages(kmp_stream *stream, const struct cursor *cursor) {
    kmp_status status = stream->way == WAY_MERGED ? cursor_resume_tracks(stream, cursor)
                                                  : resume_row(stream, cursor->numbers);
    if (status == KMP_OK && stream_replaces(stream))
        status = resume_replacing(stream, cursor);
    return status == KMP_OK ? KMP_OK : stream_fail(stream, status);
}

/* What the text decides by itself was reported before the cursor was saved. */
static kmp_status feed_in_silence(kmp_stream *stream, const void *text, size_t size) {
    struct reporter *reporter = &stream->reporter;
    uint64_t to_deliver = reporter->to_deliver;
    bool tallies = reporter->tallies;
    reporter->to_deliver = 0;
    reporter->tallies = false;
    kmp_status status = kmp_stream_feed(stream, text, size);
    reporter->to_deliver = to_deliver;
    reporter->tallies = tallies;
    reporter->count = 0;
    return status;
}

kmp_status kmp_stream_restore(kmp_stream *stream, const uint8_t *cursor, size_t size) {
    if (stream->phase != STREAM_NEW || !stream->resumable)
        return KMP_ERR_ARGUMENT;
    struct cursor saved;
    kmp_status status = cursor_decode(cursor, size, &saved);
    if (status == KMP_OK)
        status = binding_check(stream, &saved);
    if (status == KMP_OK)
        status = is_plausible(stream, &saved) ? start_after_lead(stream, &saved)
                                              : KMP_ERR_CURSOR_DAMAGED;
    if (status == KMP_OK)
        status = resume_stages(stream, &saved);
    if (status != KMP_OK)
        return status;
    /* A leftmost search has reported nothing of this text, and a judge or merger knows what it has.
     */
    size_t lead = saved.numbers[LEAD_SIZE];
    return (stream->mode || stream->way != WAY_DIRECT ? kmp_stream_feed : feed_in_silence)(
        stream, saved.text + lead, saved.size - lead);
}
