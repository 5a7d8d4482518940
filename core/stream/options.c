/* Setting a stream up, before its first byte. */
#include "stream/stream.h"

static kmp_status choose_kernels(kmp_stream *stream, kmp_kernel kernel) {
    const struct kernels *kernels = kernels_for(kernel);
    if (!kernels)
        return KMP_ERR_ARGUMENT;
    stream->kernels = kernels;
    return KMP_OK;
}

kmp_status kmp_stream_set(kmp_stream *stream, kmp_option option, uint64_t value) {
    static const uint64_t highest[] = {[KMP_LIMIT] = UINT64_MAX,
                                       [KMP_UNIT] = KMP_UNIT_UTF16,
                                       [KMP_LINES] = 1,
                                       [KMP_CONTEXT] = KMP_MAX_CONTEXT,
                                       [KMP_COUNTS] = 1,
                                       [KMP_RESUMABLE] = 1,
                                       [KMP_KERNEL] = KMP_KERNEL_NEON,
                                       [KMP_FOLLOW] = 1,
                                       [KMP_MODE] = 0,
                                       [KMP_ANY_MATCH] = 1};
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
    case KMP_FOLLOW:
        stream->follows = value;
        break;
    case KMP_KERNEL:
        return choose_kernels(stream, (kmp_kernel)value);
    default:
        break;
    }
    return KMP_OK;
}

kmp_status kmp_stream_allow(kmp_stream *stream, kmp_matcher *phrases) {
    const struct options_name *own = &stream->matcher->options;
    if (stream->phase != STREAM_NEW || stream->allowed_count == KMP_MAX_ALLOW ||
        !(own->flags & KMP_WITH_ALLOW) ||
        ((own->flags ^ phrases->options.flags) & ~(unsigned)LEFTMOST_FLAGS) ||
        memcmp(own->chars_digest, phrases->options.chars_digest, KMP_DIGEST_SIZE) != 0)
        return KMP_ERR_ARGUMENT;
    stream->allowed[stream->allowed_count++] = matcher_retain(phrases);
    return KMP_OK;
}

void kmp_stream_pace(kmp_stream *stream, kmp_pace_fn *on_pace) {
    stream->on_pace = on_pace;
}

static kmp_status set_replacer(kmp_stream *stream, const kmp_list *replacements, bool per_character,
                               kmp_rewrite_fn *rewrite, kmp_text_fn *on_text) {
    struct replacer *replacer = &stream->replacer;
    if (stream->phase != STREAM_NEW || !on_text)
        return KMP_ERR_ARGUMENT;
    replacer->replacements = replacements;
    replacer->per_character = per_character;
    replacer->rewrite = rewrite;
    replacer->joins = !is_leftmost(stream->matcher->options.flags);
    replacer->on_text = on_text;
    replacer->user = stream->user;
    return KMP_OK;
}

kmp_status kmp_stream_replace(kmp_stream *stream, const kmp_list *replacements, bool per_character,
                              kmp_text_fn *on_text) {
    if (replacements->count != 1 && replacements->count != stream->matcher->pattern_count)
        return KMP_ERR_ARGUMENT;
    return set_replacer(stream, replacements, per_character, NULL, on_text);
}

kmp_status kmp_stream_rewrite(kmp_stream *stream, kmp_rewrite_fn *rewrite, kmp_text_fn *on_text) {
    return rewrite ? set_replacer(stream, NULL, false, rewrite, on_text) : KMP_ERR_ARGUMENT;
}

kmp_status kmp_stream_edit(kmp_stream *stream, kmp_edit_fn *on_edit) {
    if (stream->phase != STREAM_NEW || !stream_replaces(stream))
        return KMP_ERR_ARGUMENT;
    stream->replacer.on_edit = on_edit;
    return KMP_OK;
}

kmp_status kmp_stream_add(kmp_stream *stream, kmp_matcher *matcher) {
    (void)stream, (void)matcher;
    return KMP_ERR_ARGUMENT;
}

kmp_status kmp_stream_extend(kmp_stream *stream, kmp_extension extension, const void *bytes,
                             size_t size) {
    (void)stream, (void)extension, (void)bytes, (void)size;
    return KMP_ERR_ARGUMENT;
}
