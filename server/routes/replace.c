/* POST /replace */
#include "routes/routes.h"
#include "routes/search.h"

struct replace_job {
    struct search_job search;
    enum option_id source; /* of the replacements */
    struct json_text json;
    char count[MAX_DIGITS + 1];
};

static bool check(struct search_job *search) {
    struct replace_job *job = (struct replace_job *)search;
    struct options *options = &search->request->options;
    struct bytes mask = options->of[OPT_MASK].text;
    if (options->of[OPT_MODE].given && options->of[OPT_MODE].number == 0)
        return refuse(options->scope, PROBLEM_REQUEST,
                      "`mode` cannot be overlapping here, since a byte is replaced once. Use "
                      "leftmost-longest or leftmost-first.");
    if (!options_choose(options, OPT_REPLACEMENT, OPT_MASK, true, &job->source))
        return false;
    return job->source != OPT_MASK ||
           (mask.size && utf8_is_valid(mask.data, mask.size) &&
            utf8_decode(mask.data, mask.size).size == mask.size) ||
           refuse(options->scope, PROBLEM_REQUEST,
                  "`mask` must be exactly one character. For anything else, use `replacement`.");
}

static bool write_text(void *user, const void *bytes, size_t size) {
    struct replace_job *job = user;
    return job->search.is_json_form ? json_text_write(&job->json, bytes, size)
                                    : answer_write(&job->search.request->reply.answer, bytes, size);
}

static bool prepare(struct search_job *search) {
    struct replace_job *job = (struct replace_job *)search;
    struct request *request = search->request;
    struct answer *answer = &request->reply.answer;
    const kmp_list *replacements = request->options.of[job->source].list;
    size_t patterns = search_fact(search, KMP_MATCHER_PATTERNS);
    if (job->source == OPT_REPLACEMENTS && kmp_list_count(replacements) != patterns)
        return refuse(&request->scope, PROBLEM_REQUEST,
                      "`replacements` has %zu entries for %zu patterns. Give one for each, or a "
                      "single `replacement`.",
                      kmp_list_count(replacements), patterns);
    answer->advice = "/replace has no `limit`: send the text in pieces, with `more` and `cursor`";
    if (search->is_json_form) {
        answer_text(answer, search_is_base64(search) ? "{\"text_base64\":" : "{\"text\":");
        json_text_begin(&job->json, answer, search_is_base64(search));
    }
    return scope_check(&request->scope, kmp_stream_replace(search->stream, replacements,
                                                           job->source == OPT_MASK, write_text));
}

static void describe_stream(struct reply *reply, const char *encoding) {
    /* Never the client's own type: a browser must not run what it sent. */
    reply->type = *encoding ? "text/plain; charset=utf-8" : "application/octet-stream";
    reply_header(reply, "X-Content-Type-Options", "nosniff");
    if (reply->is_live)
        reply_header(reply, "Trailer", "Kmpd-Count, Kmpd-Cursor, Kmpd-Encoding, Kmpd-Warning");
}

static bool replace_open(struct request *request) {
    static const struct search_kind kind = {
        .default_mode = KMP_LEFTMOST_LONGEST, .check = check, .prepare = prepare};
    bool opened = search_open(request, &kind);
    if (request->reply.is_live)
        describe_stream(&request->reply, request->body.decoder.name);
    return opened;
}

static void end_json(struct replace_job *job, unsigned warnings) {
    struct request *request = job->search.request;
    json_text_end(&job->json);
    json_number_field(&request->reply.answer, "count", kmp_stream_count(job->search.stream));
    if (job->search.cursor)
        json_string_field(&request->reply.answer, "cursor", job->search.cursor);
    reply_end_object(&request->reply, search_encoding(&job->search), warnings);
}

static void end_stream(struct replace_job *job, unsigned warnings) {
    struct request *request = job->search.request;
    const char *encoding = request->body.decoder.name;
    if (!request->reply.is_live)
        describe_stream(&request->reply, encoding);
    (void)snprintf(job->count, sizeof job->count, "%lu", kmp_stream_count(job->search.stream));
    reply_header(&request->reply, "Kmpd-Count", job->count);
    if (job->search.cursor)
        reply_header(&request->reply, "Kmpd-Cursor", job->search.cursor);
    if (*encoding)
        reply_header(&request->reply, "Kmpd-Encoding", encoding);
    if (warnings)
        reply_header(&request->reply, "Kmpd-Warning", warning_text(warnings));
}

static bool replace_finish(struct request *request) {
    if (!search_finish(request))
        return false;
    struct replace_job *job = request->state;
    unsigned warnings =
        job->search.warnings & ~(unsigned)WARN_UTF8_MARK; /* there are no offsets here */
    (job->search.is_json_form ? end_json : end_stream)(job, warnings);
    return true;
}

const struct route replace_route = {"POST",
                                    "/replace",
                                    LABEL_REPLACE,
                                    FOR_REPLACE,
                                    .state_size = sizeof(struct replace_job),
                                    replace_open,
                                    replace_finish,
                                    search_close};
