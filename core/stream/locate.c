#include "stream/locate.h"

static struct position *note_for(const struct locator *locator, uint64_t offset) {
    return &locator->notes[offset / CHUNK & locator->note_mask];
}

bool locator_cover_window(struct locator *locator) {
    const struct window *window = locator->window;
    size_t needed = min_u64(locator->widest_match, window->end - window->start) / CHUNK + 2;
    if (needed <= locator->note_mask)
        return true;
    size_t count = power_of_two_above(needed), latest = locator->ahead.offset / CHUNK;
    struct position *notes = array_new(count, sizeof *notes);
    if (!notes)
        return false;
    for (size_t back = 0; locator->notes && back <= locator->note_mask; back++)
        notes[(latest - back) % count] = locator->notes[(latest - back) & locator->note_mask];
    free(locator->notes);
    locator->notes = notes;
    locator->note_mask = count - 1;
    return true;
}

bool locator_start(struct locator *locator, const struct position *origin) {
    locator->ahead = *origin;
    if (!locator_counts(locator))
        return true;
    if (!locator_cover_window(locator))
        return false;
    *note_for(locator, origin->offset) = *origin;
    return true;
}

void locator_free(struct locator *locator) {
    free(locator->notes);
    free(locator->excerpt);
}

static void count_to(const struct locator *locator, struct position *position, uint64_t offset) {
    while (position->offset < offset) {
        const uint8_t *bytes;
        size_t size = window_span(locator->window, position->offset, offset, &bytes);
        position_advance(position, &locator->counting, bytes, size);
    }
}

static void count_and_note(struct locator *locator, uint64_t offset) {
    count_to(locator, &locator->ahead, offset);
    *note_for(locator, offset) = locator->ahead;
}

uint64_t locator_settle(struct locator *locator, uint64_t from) {
    if (!locator_counts(locator))
        return from;
    from -= from % CHUNK;
    if (from > locator->ahead.offset)
        count_and_note(locator, from);
    return from;
}

struct position locator_position(struct locator *locator, uint64_t offset) {
    if (!locator_counts(locator))
        return (struct position){.offset = offset, .units = offset};
    if (offset < locator->ahead.offset) {
        struct position position = *note_for(locator, offset);
        count_to(locator, &position, offset);
        return position;
    }
    for (uint64_t next = (locator->ahead.offset / CHUNK + 1) * CHUNK; next <= offset; next += CHUNK)
        count_and_note(locator, next);
    count_to(locator, &locator->ahead, offset);
    return locator->ahead;
}

static bool add_context(struct locator *locator, const kmp_match *match, kmp_place *place) {
    uint64_t from = window_back(locator->window, match->start, locator->context);
    uint64_t to = window_ahead(locator->window, match->end, locator->context);
    uint8_t *excerpt = array_grow(locator->excerpt, &locator->excerpt_capacity, to - from, 1);
    if (!excerpt)
        return false;
    locator->excerpt = excerpt;
    window_copy(locator->window, from, to, excerpt);
    place->text = (const char *)excerpt;
    place->before = match->start - from;
    place->length = match->end - match->start;
    place->after = to - match->end;
    return true;
}

bool locator_locate(struct locator *locator, kmp_match *match, kmp_place *place) {
    *place = (kmp_place){0};
    if (locator->has_context && !add_context(locator, match, place))
        return false;
    locator_settle(locator, minus_or_zero(match->end, locator->widest_match));
    struct position start = locator_position(locator, match->start);
    if (locator->counting.lines) {
        const uint8_t *first;
        window_span(locator->window, match->start, match->end, &first);
        position_place(&start, *first, place);
    }
    match->end = locator_position(locator, match->end).units;
    match->start = start.units;
    return true;
}
