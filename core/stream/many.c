/* Many texts in one call. The twin finds their matches, and the stream only puts those out. */
#include "stream/stream.h"

struct call {
    kmp_stream *stream;
    const kmp_text *texts;
    kmp_index_fn *on_begin, *on_end;
};

static bool tell(kmp_stream *stream, kmp_index_fn *callback, size_t index) {
    if (stream->status == KMP_OK && callback && !callback(stream->user, index))
        stream_fail(stream, KMP_ERR_STOPPED);
    return stream->status == KMP_OK;
}

static bool search_alone(const struct call *call, size_t index) {
    kmp_stream *stream = call->stream;
    kmp_stream_reset(stream);
    if (tell(stream, call->on_begin, index) &&
        kmp_stream_feed(stream, call->texts[index].bytes, call->texts[index].size) == KMP_OK)
        kmp_stream_finish(stream);
    return tell(stream, call->on_end, index);
}

/* Does what feeding and finishing would, for a text whose matches are known. */
static void put_out(kmp_stream *stream, const kmp_text *text, kmp_match *matches, size_t count) {
    bool has_memory = stream_start_output(stream, &(struct position){0});
    stream->phase = STREAM_TOLD;
    if (stream->keeps_text) {
        window_show(&stream->window, text->bytes, text->size);
        stream->window.has_ended = true;
        has_memory &= !locator_counts(&stream->locator) || locator_cover_window(&stream->locator);
    }
    if (has_memory)
        reporter_take(&stream->reporter, matches, count);
    if (!has_memory || stream->reporter.out_of_memory) {
        stream_fail(stream, KMP_ERR_MEMORY);
    } else if (stream_replaces(stream)) {
        replacer_settle(&stream->replacer, text->size);
        if (stream->replacer.status != KMP_OK)
            stream_fail(stream, stream->replacer.status);
    }
}

static bool report_text(const struct call *call, size_t index, kmp_match *matches, size_t count) {
    kmp_stream *stream = call->stream;
    /* The twin makes no runs. */
    if (stream_replaces(stream) && !stream->mode)
        return search_alone(call, index);
    kmp_stream_reset(stream);
    if (tell(stream, call->on_begin, index))
        put_out(stream, &call->texts[index], matches, count);
    return tell(stream, call->on_end, index);
}

/* Deals the twin's matches out to the texts from `first` on. */
static bool report_joined(const struct call *call, const struct twin *twin, size_t first) {
    size_t text = 0;
    for (size_t next = 0, from; (from = next) < twin->match_count;) {
        kmp_match *matches = twin->matches;
        while (twin->origin + twin->starts[text + 1] <= matches[from].start)
            text++;
        uint64_t start = twin->origin + twin->starts[text];
        uint64_t end = twin->origin + twin->starts[text + 1];
        for (; next < twin->match_count && matches[next].start < end; next++) {
            matches[next].start -= start;
            matches[next].end -= start;
        }
        if (!report_text(call, first + text, matches + from, next - from))
            return false;
    }
    return true;
}

/* Searches some of the texts from `first` on, and returns the index after them. */
static size_t search_some(const struct call *call, size_t first, size_t count) {
    kmp_stream *stream = call->stream;
    size_t next = first, end = count;
    if (count - first >= FEWEST_JOINED) {
        kmp_status status = twin_prepare(&stream->twin, stream)
                                ? twin_search(stream->twin, call->texts + first, count - first)
                                : KMP_ERR_MEMORY;
        if (status != KMP_OK)
            stream_fail(stream, status);
        if (status != KMP_OK || !report_joined(call, stream->twin, first))
            return count;
        next = first + stream->twin->searched;
        end = first + stream->twin->text_count;
    }
    while (next < end && search_alone(call, next))
        next++;
    return end;
}

kmp_status kmp_stream_search_many(kmp_stream *stream, const kmp_text *texts, size_t count,
                                  kmp_index_fn *on_begin, kmp_index_fn *on_end) {
    const struct call call = {stream, texts, on_begin, on_end};
    kmp_stream_reset(stream);
    for (size_t next = 0; next < count && stream->status == KMP_OK;)
        next = search_some(&call, next, count);
    if (stream->status == KMP_OK)
        kmp_stream_reset(stream);
    return stream->status;
}
