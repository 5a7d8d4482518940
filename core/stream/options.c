/* Setting a stream up, before its first byte. */
#include "stream/stream.h"

static kmp_status choose_kernels(kmp_stream *stream, kmp_kernel kernel) {
    const struct kernels *kernels = kernels_for(kernel);
    if (!kernels)
        return KMP_ERR_ARGUMENT;
    stream->scanner.kernels = kernels;
    return KMP_OK;
}

kmp_status kmp_stream_set(kmp_stream *stream, kmp_option option, uint64_t value) {
    static const uint64_t highest[] = {[KMP_LIMIT] = UINT64_MAX,
                                       [KMP_UNIT] = KMP_UNIT_UTF16,
                                       [KMP_LINES] = 1,
                                       [KMP_CONTEXT] = KMP_MAX_CONTEXT,
                                       [KMP_COUNTS] = 1,
                                       [KMP_RESUMABLE] = 1,
                                       [KMP_KERNEL] = KMP_KERNEL_NEON};
    if (stream->phase != STREAM_NEW || (size_t)option >= COUNT_OF(highest) ||
        value > highest[option])
        return KMP_ERR_ARGUMENT;
    switch (option) {
    case KMP_LIMIT:
        stream->limit = value;
        break;
    case KMP_UNIT:
        stream->locator.counting.unit = (kmp_unit)value;
        break;
    case KMP_LINES:
        stream->locator.counting.lines = value;
        break;
    case KMP_CONTEXT:
        stream->locator.has_context = true;
        stream->locator.context = value;
        break;
    case KMP_COUNTS:
        stream->selector.tallies = value;
        break;
    case KMP_RESUMABLE:
        stream->resumable = value;
        break;
    case KMP_KERNEL:
        return choose_kernels(stream, (kmp_kernel)value);
    }
    return KMP_OK;
}

kmp_status kmp_stream_replace(kmp_stream *stream, const kmp_list *replacements, bool per_character,
                              kmp_text_fn *on_text) {
    size_t count = replacements->count;
    if (stream->phase != STREAM_NEW || !stream->selector.leftmost || !on_text ||
        (count != 1 && count != stream->matcher->pattern_count))
        return KMP_ERR_ARGUMENT;
    stream->replacer = (struct replacer){.window = &stream->window,
                                         .replacements = replacements,
                                         .per_character = per_character,
                                         .on_text = on_text,
                                         .user = stream->user};
    return KMP_OK;
}
