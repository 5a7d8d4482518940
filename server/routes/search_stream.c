#include "routes/search_stream.h"

#include "text/base64.h"

/* It bounds a cursor, which holds up to three times this much text and must fit in a URL. */
enum { MAX_RESUMED_PATTERN = 4096 };

/* What the options add to the mode. */
static bool shape_patterns(const struct options *options, unsigned *flags) {
    const struct option *of = options->of;
    if (options->route == FOR_GREP)
        *flags |= KMP_BY_LINE;
    if (of[OPT_WHOLE_LINE].number) /* neighbouring lines share a frame, so their matches overlap */
        *flags = (*flags | KMP_FRAME_LINES) & ~(unsigned)KMP_LEFTMOST_LONGEST;
    if (!of[OPT_BOTH_STRANDS].number)
        return true;
    *flags |= KMP_BOTH_STRANDS;
    if (!of[OPT_FORMAT].given)
        return refuse(options->scope, PROBLEM_REQUEST,
                      "`both_strands` needs `format`. Send the sequences as the body, with "
                      "format=fasta or format=fastq.");
    return !of[OPT_MODE].number ||
           refuse(
               options->scope, PROBLEM_REQUEST,
               "`both_strands` does not go with a leftmost `mode`, since each strand has its own "
               "left. Leave `mode` out.");
}

static bool find_matcher(struct search_job *job) {
    struct options *options = &job->request->options;
    enum option_id source;
    if (!options_choose(options, OPT_PATTERN, OPT_SET, true, &source) ||
        (job->kind->check && !job->kind->check(job)))
        return false;
    unsigned flags = (options->of[OPT_MODE].given ? (unsigned)options->of[OPT_MODE].number
                                                  : job->kind->default_mode) |
                     (options->of[OPT_IGNORE_CASE].number ? KMP_IGNORE_CASE : 0U) |
                     (options->of[OPT_WHOLE_WORD].number ? KMP_WHOLE_WORD : 0U);
    if (!shape_patterns(options, &flags))
        return false;
    return obtain_list(job->request, source, flags, job->wants, &job->compiled, &job->dictionary);
}

static bool restore_cursor(struct search_job *job, struct bytes token) {
    struct scope *scope = &job->request->scope;
    uint8_t *cursor = scope_array(scope, token.size, 3);
    if (!cursor)
        return false;
    /* Only the one spelling that we give out counts, so that every changed character is noticed. */
    uint8_t *respelled = cursor + token.size;
    size_t size;
    bool is_exact =
        base64_decode(token, false, cursor, &size) &&
        base64_encode((struct bytes){cursor, size}, BASE64_URL, respelled) == token.size && size &&
        memcmp(respelled, token.data, token.size) == 0;
    kmp_status status =
        is_exact ? kmp_stream_restore(job->stream, cursor, size) : KMP_ERR_CURSOR_DAMAGED;
    free(cursor);
    return scope_check(scope, status);
}

bool search_save_cursor(struct search_job *job) {
    struct scope *scope = &job->request->scope;
    uint8_t *cursor;
    size_t size;
    if (!scope_check(scope, kmp_stream_save(job->stream, &cursor, &size)))
        return false;
    job->cursor = scope_array(scope, base64_encoded_room(size) + 1, 1);
    if (job->cursor)
        job->cursor[base64_encode((struct bytes){cursor, size}, BASE64_URL,
                                  (uint8_t *)job->cursor)] = '\0';
    free(cursor);
    return job->cursor != NULL;
}

bool search_open_stream(struct search_job *job) {
    struct request *request = job->request;
    struct scope *scope = &request->scope;
    const struct option *cursor = &request->options.of[OPT_CURSOR];
    bool resumable = has_cursors(&request->options);
    if (!find_matcher(job))
        return false;
    kmp_matcher *matcher = job->compiled.matcher;
    uint64_t longest = search_fact(job, KMP_MATCHER_LONGEST);
    if (resumable && longest > MAX_RESUMED_PATTERN)
        return refuse(scope, PROBLEM_TOO_LARGE,
                      "With `more` or `cursor` a pattern may have %d bytes, and one has %zu. "
                      "Shorten it, or send the text in one request.",
                      MAX_RESUMED_PATTERN, longest);
    reply_header(&request->reply, "Kmpd-Cache", job->compiled.was_cached ? "hit" : "miss");
    return scope_check(scope, kmp_stream_open(matcher, job->kind->on_matches, job, &job->stream)) &&
           scope_check(scope, kmp_stream_set(job->stream, KMP_KERNEL, request->service->kernel)) &&
           scope_check(scope, kmp_stream_set(job->stream, KMP_RESUMABLE, resumable)) &&
           job->kind->prepare(job) && (!cursor->given || restore_cursor(job, cursor->text));
}
