/* Setting a stream up, before its first byte. */
#include "stream/stream.h"

static kmp_status choose_kernels(kmp_stream *stream, kmp_kernel kernel) {
    const struct kernels *kernels = kernels_for(kernel);
    if (!kernels)
        return KMP_ERR_ARGUMENT;
    stream->kernels = kernels;
    return KMP_OK;
}

static kmp_status choose_mode(kmp_stream *stream, unsigned mode) {
    if (mode != stream->mode && (matcher_mode(stream->row.matcher) || stream_extends(stream)))
        return KMP_ERR_ARGUMENT;
    stream->mode = mode;
    return KMP_OK;
}

static const uint64_t highest[] = {[KMP_LIMIT] = UINT64_MAX,
                                   [KMP_UNIT] = KMP_UNIT_UTF16,
                                   [KMP_LINES] = 1,
                                   [KMP_CONTEXT] = KMP_MAX_CONTEXT,
                                   [KMP_COUNTS] = 1,
                                   [KMP_RESUMABLE] = 1,
                                   [KMP_KERNEL] = KMP_KERNEL_NEON,
                                   [KMP_FOLLOW] = 1,
                                   [KMP_MODE] = KMP_LEFTMOST_FIRST,
                                   [KMP_ANY_MATCH] = 1};

kmp_status kmp_stream_set(kmp_stream *stream, kmp_option option, uint64_t value) {
    if (stream->phase != STREAM_NEW || (size_t)option >= COUNT_OF(highest) ||
        value > highest[option])
        return KMP_ERR_ARGUMENT;
    stream->is_warm = false;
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
        stream->reporter.tallies = value;
        break;
    case KMP_RESUMABLE:
        stream->resumable = value;
        break;
    case KMP_FOLLOW:
        stream->follows = value;
        break;
    case KMP_ANY_MATCH:
        stream->any_match = value;
        break;
    case KMP_MODE:
        return choose_mode(stream, (unsigned)value);
    case KMP_KERNEL:
        return choose_kernels(stream, (kmp_kernel)value);
    default:
        break;
    }
    return KMP_OK;
}

/* NULL if it is too late to change the lists. What a merger has made of them is dropped. */
static struct searched_list *latest_list(kmp_stream *stream) {
    if (stream->phase != STREAM_NEW)
        return NULL;
    stream->is_warm = false;
    merger_free(stream->merger);
    stream->merger = NULL;
    return &stream->lists[stream->list_count - 1];
}

kmp_status kmp_stream_add(kmp_stream *stream, kmp_matcher *matcher) {
    struct searched_list *list = latest_list(stream);
    /* Replacements are counted against the patterns, so all lists come before them. */
    if (!list || stream->list_count == KMP_MAX_LISTS || matcher_mode(list->matcher) ||
        matcher_mode(matcher) ||
        (stream->replacer.replacements && stream->replacer.replacements->count != 1))
        return KMP_ERR_ARGUMENT;
    if (matcher->pattern_count >= NO_PATTERN - stream->pattern_count)
        return KMP_ERR_TOO_LARGE;
    stream->lists[stream->list_count++] = (struct searched_list){
        .matcher = matcher_retain(matcher), .first_pattern = (uint32_t)stream->pattern_count};
    stream->pattern_count += matcher->pattern_count;
    tally_free(&stream->reporter.tally);
    tally_init(&stream->reporter.tally, stream->pattern_count);
    return KMP_OK;
}

kmp_status kmp_stream_allow(kmp_stream *stream, kmp_matcher *phrases) {
    struct searched_list *list = latest_list(stream);
    if (!list || list->allowed_count == KMP_MAX_ALLOW ||
        !(list->matcher->options.flags & KMP_WITH_ALLOW) ||
        !options_suit_phrases(&list->matcher->options, &phrases->options))
        return KMP_ERR_ARGUMENT;
    list->allowed[list->allowed_count++] = matcher_retain(phrases);
    return KMP_OK;
}

kmp_status kmp_stream_extend(kmp_stream *stream, kmp_extension extension, const void *bytes,
                             size_t size) {
    struct searched_list *list = latest_list(stream);
    if (!list || list->stretch || stream->mode)
        return KMP_ERR_ARGUMENT;
    return stretch_new(extension, bytes, size, &list->stretch);
}

void kmp_stream_pace(kmp_stream *stream, kmp_pace_fn *on_pace) {
    stream->effort.on_pace = on_pace;
}

static kmp_status set_replacer(kmp_stream *stream, const kmp_list *replacements, bool per_character,
                               kmp_rewrite_fn *rewrite, kmp_text_fn *on_text) {
    struct replacer *replacer = &stream->replacer;
    if (stream->phase != STREAM_NEW || !on_text)
        return KMP_ERR_ARGUMENT;
    stream->is_warm = false;
    replacer->replacements = replacements;
    replacer->per_character = per_character;
    replacer->rewrite = rewrite;
    replacer->on_text = on_text;
    replacer->user = stream->user;
    return KMP_OK;
}

kmp_status kmp_stream_replace(kmp_stream *stream, const kmp_list *replacements, bool per_character,
                              kmp_text_fn *on_text) {
    if (replacements->count != 1 && replacements->count != stream->pattern_count)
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
