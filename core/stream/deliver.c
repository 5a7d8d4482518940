/* Joins a stream's last stages: from the judge to the chooser, and from the reporter to the caller.
 */
#include "stream/stream.h"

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
    const struct inlet *inlet = stream->reported_through;
    for (size_t i = 0; inlet && inlet_shifts(inlet) && i < count; i++) {
        matches[i].start = inlet_start_of(inlet, matches[i].start);
        matches[i].end = inlet_end_of(inlet, matches[i].end);
    }
    stream->effort.earned_steps += STEPS_PER_MATCH * count;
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

void stream_lengthen(void *sink, uint64_t end) {
    kmp_stream *stream = sink;
    replacer_lengthen(&stream->replacer, end);
}

bool stream_has_context_after(void *sink, uint64_t end) {
    kmp_stream *stream = sink;
    const struct window *window = &stream->window;
    size_t context = stream->locator.context;
    end = stream->reported_through ? inlet_end_of(stream->reported_through, end) : end;
    if (stream->phase == STREAM_FINISHED || window->end - end >= (context + 1) * UTF8_MAX)
        return true;
    if (stream->ripe_to == UINT64_MAX)
        stream->ripe_to = window_back(window, window_whole_end(window), context);
    return end <= stream->ripe_to;
}

/* Only the overlapping mode has a use for more of a group than its first key. */
uint64_t stream_choose(void *sink, const kmp_match *occurrence) {
    kmp_stream *stream = sink;
    const kmp_matcher *matcher = stream->row.matcher;
    uint32_t key = occurrence->pattern;
    kmp_match match = {occurrence->start, occurrence->end, key_entry(&matcher->keys, key)};
    uint64_t useful = chooser_take(stream->chooser, &match);
    if (stream->chooser->choice != CHOOSE_ALL)
        return useful;
    uint32_t left = key_group_size(&matcher->automaton, key) - 1;
    for (; left && reporter_wants_each(&stream->reporter) && effort_spend(&stream->effort, 1);
         left--) {
        key = matcher->automaton.outputs[key].next;
        match.pattern = key_entry(&matcher->keys, key);
        chooser_take(stream->chooser, &match);
    }
    stream->reporter.count += left;
    return useful;
}
