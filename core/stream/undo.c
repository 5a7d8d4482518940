#include "stream/undo.h"

#include "stream/queue.h"
#include "text/escapes.h"

void undoer_init(struct undoer *undoer, const struct window *lower, const kmp_matcher *matcher) {
    unsigned kinds = matcher->unescape;
    static const uint8_t starts[] = {'\\', '%', '&', ANSI_START};
    *undoer = (struct undoer){.lower = lower,
                              .kinds = kinds,
                              .has_stand_ins = needs_stand_ins(matcher->options.flags, kinds),
                              .first_bytes.width = 1};
    for (unsigned i = 0; i < COUNT_OF(starts); i++)
        if (escape_may_start(kinds, starts[i]))
            nibble_filter_allow(&undoer->first_bytes, i, 0, starts[i]);
}

void undoer_free(struct undoer *undoer) {
    free(undoer->window.buffer);
    free(undoer->escapes);
}

size_t undoer_memory(const struct undoer *undoer) {
    return undoer->window.capacity + undoer->capacity * sizeof *undoer->escapes;
}

/* ---- The map ---- */

static const struct undone *last_escape(const struct undoer *undoer) {
    return &undoer->escapes[undoer->end - 1];
}

static bool is_left_as_is(const struct undone *escape) {
    return escape->size == escape->lower_size;
}

static bool reserve_escapes(struct undoer *undoer, size_t count) {
    if (undoer->end + count <= undoer->capacity)
        return true;
    struct undone *escapes = move_down(undoer->escapes, &undoer->first, &undoer->end,
                                       &undoer->capacity, count, sizeof *escapes);
    undoer->escapes = escapes ? escapes : undoer->escapes;
    return escapes != NULL;
}

/* The last escape that starts at or before `offset`. */
static const struct undone *escape_before(const struct undoer *undoer, uint64_t offset) {
    const struct undone *found = undoer->escapes + undoer->first;
    if (last_escape(undoer)->start <= offset)
        return last_escape(undoer);
    for (size_t count = undoer->end - undoer->first; count > 1; count -= count / 2)
        found += found[count / 2].start <= offset ? count / 2 : 0;
    return found;
}

uint64_t undoer_start_of(const struct undoer *undoer, uint64_t offset) {
    const struct undone *escape = escape_before(undoer, offset);
    uint64_t past = escape->start + escape->size;
    return offset >= past || is_left_as_is(escape) ? escape->lower_end + offset - past
                                                   : escape->lower_end - escape->lower_size;
}

uint64_t undoer_end_of(const struct undoer *undoer, uint64_t offset) {
    const struct undone *escape = escape_before(undoer, offset - 1);
    uint64_t past = escape->start + escape->size;
    return offset >= past || is_left_as_is(escape) ? escape->lower_end + offset - past
                                                   : escape->lower_end;
}

uint64_t undoer_forget(struct undoer *undoer, uint64_t lower_offset) {
    const struct undone *escape = undoer->escapes + undoer->first;
    while (escape < last_escape(undoer) &&
           escape[1].lower_end - escape[1].lower_size < lower_offset)
        escape++;
    undoer->first = (size_t)(escape - undoer->escapes);
    uint64_t offset = escape->start + escape->size + minus_or_zero(lower_offset, escape->lower_end);
    if (is_left_as_is(escape))
        offset -= min_u64(minus_or_zero(escape->lower_end, lower_offset), escape->size);
    offset = min_u64(offset, undoer->window.end);
    window_forget(&undoer->window, minus_or_zero(offset, UTF8_MAX));
    return offset;
}

struct undo_state undoer_state_at(const struct undoer *undoer, uint64_t offset) {
    const struct undone *escape = escape_before(undoer, offset);
    struct undo_state state = {.from = undoer_start_of(undoer, offset)};
    if (is_left_as_is(escape) && offset < escape->start + escape->size) {
        state.left_as_is = escape->start + escape->size - offset;
        state.blanks = MAX_BLANK_ESCAPES;
    } else if (offset == undoer->window.end && state.from == escape->lower_end) {
        state.blanks = undoer->blanks;
    }
    return state;
}

bool undoer_is_idle(const struct undoer *undoer, uint64_t offset) {
    const struct undone *last = last_escape(undoer);
    return undoer->from == undoer->lower->end && last->start + last->size + UTF8_MAX <= offset;
}

/* ---- Starting ---- */

static uint8_t *start(struct undoer *undoer, uint64_t origin, size_t size, struct undone first) {
    window_reset(&undoer->window, origin);
    undoer->first = undoer->end = undoer->blanks = 0;
    uint8_t *out = reserve_escapes(undoer, 1) ? window_reserve(&undoer->window, size) : NULL;
    if (!out)
        return NULL;
    undoer->escapes[undoer->end++] = first;
    window_commit(&undoer->window, size);
    return out;
}

bool undoer_start_as_copy(struct undoer *undoer, uint64_t from) {
    uint8_t *out = start(undoer, from, undoer->from - from, (struct undone){from, from, 0, 0});
    if (out)
        window_copy(undoer->lower, from, undoer->from, out);
    return out != NULL;
}

bool undoer_resume(struct undoer *undoer, uint64_t origin, const uint8_t *lead, size_t size,
                   const struct undo_state *state) {
    uint8_t rest = (uint8_t)state->left_as_is;
    uint8_t *out =
        start(undoer, origin - size, size, (struct undone){origin, state->from + rest, rest, rest});
    if (out)
        memcpy(out, lead, size);
    undoer->from = state->from;
    undoer->blanks = state->blanks;
    return out != NULL;
}

/* ---- Finding escapes ---- */

/* A stretch of the lower text that lies together, and the places in it where an escape may start.
 */
struct candidates {
    uint64_t offset;
    size_t size;
    struct search search;
};

static void begin_candidates(const struct undoer *undoer, uint64_t offset,
                             struct candidates *found) {
    const struct window *lower = undoer->lower;
    found->offset = offset;
    found->size =
        window_span(lower, offset, min_u64(lower->end, offset + MAX_PIECE), &found->search.text);
    found->search.next = 0;
    found->search.end = found->size;
}

/* False if there are no more. */
static bool next_candidates(const struct undoer *undoer, struct search *search) {
    if (search->next >= search->end)
        return false;
    if (search->end >= CHUNK) {
        undoer->kernels->find_nibbles(&undoer->first_bytes, search);
        return true;
    }
    for (search->count = 0; search->next < search->end; search->next++)
        if (escape_may_start(undoer->kinds, search->text[search->next]))
            search->found[search->count++] = (uint16_t)search->next;
    return true;
}

static NEVER_INLINE struct escape read_across_pieces(const struct undoer *undoer, uint64_t offset) {
    const struct window *lower = undoer->lower;
    uint8_t bytes[LONGEST_ESCAPE] = {0};
    size_t size = min_u64(lower->end - offset, sizeof bytes);
    window_copy(lower, offset, offset + size, bytes);
    struct escape escape = escape_read(undoer->kinds, bytes, size);
    escape.is_cut &= !lower->has_ended;
    return escape;
}

ALWAYS_INLINE struct escape read_candidate(const struct undoer *undoer,
                                           const struct candidates *found, size_t at) {
    struct escape escape = escape_read(undoer->kinds, found->search.text + at, found->size - at);
    return escape.is_cut ? read_across_pieces(undoer, found->offset + at) : escape;
}

bool undoer_finds_escape(struct undoer *undoer) {
    struct candidates found;
    for (uint64_t offset = undoer->from; offset < undoer->lower->end; offset += found.size) {
        begin_candidates(undoer, offset, &found);
        while (next_candidates(undoer, &found.search))
            for (size_t i = 0; i < found.search.count; i++) {
                struct escape escape = read_candidate(undoer, &found, found.search.found[i]);
                if (escape.size || escape.is_cut)
                    return true;
            }
    }
    undoer->from = max_u64(undoer->from, undoer->lower->end);
    return false;
}

/* ---- Undoing ---- */

static void copy_to(struct undoer *undoer, uint64_t lower_offset) {
    size_t size = minus_or_zero(lower_offset, undoer->from);
    window_copy(undoer->lower, undoer->from, lower_offset, window_free_space(&undoer->window));
    window_commit(&undoer->window, size);
    undoer->from += size;
}

/* Copies in whole blocks where the text allows, so it may write up to a CHUNK too much. */
ALWAYS_INLINE void copy_blocks(uint8_t *out, const uint8_t *text, size_t size, size_t readable) {
    if (readable < size + CHUNK)
        memcpy(out, text, size);
    for (size_t at = 0; readable >= size + CHUNK && at < size; at += CHUNK)
        memcpy(out + at, text + at, CHUNK);
}

/* `from` must not lie before the stretch. False if it has come to an escape that is cut short.
 * What changes is held in locals, since the compiler must assume that any byte written could be it.
 */
static bool undo_candidates(struct undoer *undoer, const struct candidates *found) {
    const uint8_t *text = found->search.text;
    const uint64_t offset = found->offset, size = found->size;
    uint8_t *out = window_free_space(&undoer->window);
    uint64_t from = undoer->from, end = undoer->window.end, blanks = undoer->blanks;
    struct undone *last = &undoer->escapes[undoer->end - 1];
    const bool has_stand_ins = undoer->has_stand_ins;
    struct escape escape = {0};
    for (size_t i = 0, count = found->search.count; i < count && !escape.is_cut; i++) {
        uint64_t at = offset + found->search.found[i];
        if (at < last->lower_end)
            continue;
        escape = read_candidate(undoer, found, at - offset);
        if (!escape.size && !escape.is_cut)
            continue;
        copy_blocks(out, text + (from - offset), at - from, size - (from - offset));
        out += at - from, end += at - from, from = at;
        if (escape.is_cut)
            break;
        blanks = escape.meaning_size ? 0 : at == last->lower_end ? blanks + 1 : 1;
        bool stays = blanks > MAX_BLANK_ESCAPES;
        *++last = (struct undone){end, at + escape.size,
                                  (uint8_t)(stays ? escape.size : escape.meaning_size),
                                  (uint8_t)escape.size};
        put_le(out, has_stand_ins ? with_stand_in(escape.meaning) : escape.meaning, UTF8_MAX);
        out += escape.meaning_size, end += escape.meaning_size;
        from += stays ? 0 : escape.size;
    }
    window_commit(&undoer->window, end - undoer->window.end);
    undoer->from = from;
    undoer->blanks = min_u64(blanks, MAX_BLANK_ESCAPES);
    undoer->end = (size_t)(last - undoer->escapes) + 1;
    return !escape.is_cut;
}

bool undoer_run(struct undoer *undoer) {
    const struct window *lower = undoer->lower;
    struct candidates found;
    if (!window_reserve(&undoer->window, minus_or_zero(lower->end, undoer->from) + CHUNK))
        return false;
    for (uint64_t offset = undoer->from; offset < lower->end; offset += found.size) {
        copy_to(undoer, offset);
        begin_candidates(undoer, offset, &found);
        while (next_candidates(undoer, &found.search)) {
            if (!reserve_escapes(undoer, found.search.count))
                return false;
            if (!undo_candidates(undoer, &found))
                return true;
        }
    }
    copy_to(undoer, lower->end);
    undoer->window.has_ended = lower->has_ended;
    return true;
}
