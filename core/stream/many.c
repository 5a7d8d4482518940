/* Many texts in one call. */
#include "stream/stream.h"

static kmp_status search_text(kmp_stream *stream, const kmp_text *text, size_t index,
                              kmp_index_fn *on_begin, kmp_index_fn *on_end) {
    kmp_stream_reset(stream);
    if (on_begin && !on_begin(stream->user, index))
        return stream_fail(stream, KMP_ERR_STOPPED);
    kmp_status status = kmp_stream_feed(stream, text->bytes, text->size);
    if (status == KMP_OK)
        status = kmp_stream_finish(stream);
    if (status == KMP_OK && on_end && !on_end(stream->user, index))
        return stream_fail(stream, KMP_ERR_STOPPED);
    return status;
}

kmp_status kmp_stream_search_many(kmp_stream *stream, const kmp_text *texts, size_t count,
                                  kmp_index_fn *on_begin, kmp_index_fn *on_end) {
    for (size_t i = 0; i < count; i++) {
        kmp_status status = search_text(stream, &texts[i], i, on_begin, on_end);
        if (status != KMP_OK)
            return status;
    }
    kmp_stream_reset(stream);
    return KMP_OK;
}
