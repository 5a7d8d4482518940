#include "stream/cursor_tracks.h"

#include "text/escapes.h"

/* ---- Saving ---- */

static void put(struct cursor *cursor, uint64_t number) {
    cursor->track_numbers[cursor->track_number_count++] = number;
}

static void note_stretch(struct cursor *cursor, const struct stretch *stretch, uint64_t origin) {
    put(cursor, minus_or_zero(stretch->end, origin));
    put(cursor, stretch->is_open);
    put(cursor, stretch->matched);
}

static void note_undoer(struct cursor *cursor, const struct round *round) {
    struct undo_state state = undoer_state_at(&round->undoer, round->needed);
    uint8_t lead[UTF8_MAX] = {0};
    size_t size = min_u64(round->needed - round->window->start, sizeof lead);
    size = list_looks_back(round->search->list) ? size : 0;
    window_copy(round->window, round->needed - size, round->needed, lead);
    put(cursor, state.from - round->lower->needed);
    put(cursor, state.blanks);
    put(cursor, state.left_as_is);
    put(cursor, size);
    put(cursor, get_le(lead, size));
}

static void note_rounds(struct cursor *cursor, const struct list_search *search) {
    put(cursor, search->awake);
    for (const struct round *round = search->rounds; round < search->rounds + search->awake;
         round++) {
        if (round->lower)
            note_undoer(cursor, round);
        for (size_t i = 0; i < search->track_count; i++) {
            struct restart restart = round->tracks[i].restart;
            put(cursor, 2 * (restart.offset - round->needed) + restart.after_space);
        }
    }
}

/* Matches that the chooser has not reported are not saved. Their occurrences must come again. */
static uint64_t dealt_with_to(const kmp_stream *stream) {
    uint64_t merged_to = stream->merger->common.merged_to;
    if (stream->mode)
        return 0;
    return stream_replaces(stream) ? min_u64(merged_to, stream->replacer.written) : merged_to;
}

uint64_t cursor_note_tracks(const kmp_stream *stream, struct cursor *cursor) {
    const struct merger *merger = stream->merger;
    uint64_t origin = merger->needed;
    cursor->numbers[SCAN_FROM] = stream_settled(stream) - origin;
    cursor->numbers[REPORTED_END] = minus_or_zero(dealt_with_to(stream), origin);
    /* The stretches of runs that are not reported yet will be found again too. */
    bool has_undecided = queue_size(&stream->chooser->undecided);
    for (size_t i = 0; i < merger->count; i++) {
        const struct stretch *stretch = stream->lists[i].stretch;
        if (stretch)
            note_stretch(cursor, has_undecided ? &(struct stretch){0} : stretch, origin);
        note_rounds(cursor, merger->searches[i]);
    }
    return origin;
}

/* ---- Restoring ---- */

struct numbers {
    const uint64_t *next, *end;
    uint64_t text_size; /* after the lead */
    bool is_sound;
};

/* Anyone can compute a cursor's checksum, so each number is held to its bound. */
static uint64_t take(struct numbers *numbers, uint64_t most) {
    numbers->is_sound &= numbers->next < numbers->end && *numbers->next <= most;
    return numbers->is_sound ? *numbers->next++ : 0;
}

static void resume_stretch(struct numbers *numbers, struct stretch *stretch,
                           const struct cursor *cursor) {
    uint64_t end = take(numbers, cursor->numbers[WRITTEN]);
    stretch->end = cursor->numbers[OFFSET] + end;
    stretch->is_open = take(numbers, end > 0 && cursor->numbers[FILLING] != FILL_CLOSED);
    stretch->matched = take(numbers, stretch->borders ? stretch->size - 1 : 0);
}

static bool resume_undoer(struct numbers *numbers, struct round *round) {
    struct undo_state state;
    uint8_t lead[UTF8_MAX];
    round->needed = sizeof lead; /* a round may count from anywhere that leaves room for its lead */
    state.from = round->lower->needed + take(numbers, numbers->text_size);
    state.blanks = take(numbers, MAX_BLANK_ESCAPES);
    state.left_as_is = take(numbers, LONGEST_ESCAPE);
    size_t size = take(numbers, sizeof lead);
    put_le(lead, take(numbers, UINT32_MAX), sizeof lead);
    return undoer_resume(&round->undoer, round->needed, lead, size, &state);
}

static bool resume_rounds(struct numbers *numbers, struct list_search *search) {
    size_t awake = take(numbers, search->round_count);
    numbers->is_sound &= awake > 0;
    for (struct round *round = search->rounds; round < search->rounds + awake; round++) {
        if (round->lower && !resume_undoer(numbers, round))
            return false;
        for (size_t i = 0; i < search->track_count; i++) {
            uint64_t restart = take(numbers, 2 * numbers->text_size + 1);
            round->tracks[i].restart = (struct restart){round->needed + restart / 2, restart % 2};
        }
        if (!round_start_tracks(round))
            return false;
    }
    return true;
}

kmp_status cursor_resume_tracks(kmp_stream *stream, const struct cursor *cursor) {
    struct merger *merger = stream->merger;
    struct numbers numbers = {cursor->track_numbers,
                              cursor->track_numbers + cursor->track_number_count,
                              cursor->size - cursor->numbers[LEAD_SIZE], true};
    merger->common.floor = cursor->numbers[OFFSET] + cursor->numbers[SCAN_FROM];
    stream->chooser->next = merger->common.floor;
    merger->common.merged_to = cursor->numbers[OFFSET] + cursor->numbers[REPORTED_END];
    for (size_t i = 0; i < merger->count; i++) {
        if (stream->lists[i].stretch)
            resume_stretch(&numbers, stream->lists[i].stretch, cursor);
        if (!resume_rounds(&numbers, merger->searches[i]))
            return KMP_ERR_MEMORY;
    }
    bool is_sound =
        numbers.is_sound && numbers.next == numbers.end &&
        max_u64(cursor->numbers[SCAN_FROM], cursor->numbers[REPORTED_END]) <= numbers.text_size;
    return is_sound ? KMP_OK : KMP_ERR_CURSOR_DAMAGED;
}
