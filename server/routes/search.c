#include "routes/search.h"

#include "routes/cursors.h"
#include "routes/json_formats.h"
#include "routes/list_advice.h"
#include "routes/search_files.h"
#include "routes/search_texts.h"

/* ---- Setting up ---- */

static bool allows_live(struct search_job *job) {
    struct request *request = job->request;
    const struct options *options = &request->options;
    if (!options->of[OPT_LIVE].number)
        return true;
    if (job->is_json_form)
        return refuse(
            &request->scope, PROBLEM_REQUEST,
            "`live` does not go with `text` or `texts` in a JSON body, which is read whole. Name "
            "the `pattern` or the `set` in the query, and send the text as the body.");
    job->is_following = request->needs_tending =
        options->of[OPT_FOLLOW_SET].number &&
        (options->set_count || options->of[OPT_ALLOW_SET].given);
    request->reply.is_live = !request->headers.is_http_1_0;
    return request->reply.is_live ||
           refuse(&request->scope, PROBLEM_REQUEST,
                  "`live` needs chunks, which HTTP/1.0 lacks. Use HTTP/1.1, or send the text in "
                  "pieces, with `more` and `cursor`.");
}

/* `source` is what brings them, for messages. */
static bool allows_many(struct search_job *job, const char *source) {
    return !has_cursors(&job->request->options) ||
           refuse(search_scope(job), PROBLEM_REQUEST,
                  "`%s` does not go with %s: a cursor continues one text. Leave one of them out.",
                  search_option(job, OPT_CURSOR)->given ? "cursor" : "more", source);
}

/* An answer that is JSON has items if the route lists matches, or if there are many texts. */
static void choose_framing(struct search_job *job) {
    struct request *request = job->request;
    bool has_items = job->has_many || !job->kind->answers_text;
    if (job->kind->answers_text && !job->is_json_form)
        reply_frame(&request->reply, FRAMING_TEXT);
    else if (has_items &&
             (request->reply.is_live || headers_accept(&request->headers, NDJSON_TYPE)))
        reply_frame(&request->reply, FRAMING_NDJSON);
    job->results = (struct results){.reply = &request->reply,
                                    .matching_only = search_option(job, OPT_MATCHING_ONLY)->number};
}

static bool obtain_lists(struct search_job *job) {
    struct search_lists *lists = &job->lists;
    lists->needs = job->kind->needs;
    lists->needs.reads_bases = search_has_sequences(job);
    lists->needs.several_modes = job->format.type != NULL;
    if (!lists_open(lists, job->request) || (job->kind->check && !job->kind->check(job)) ||
        !lists_obtain(lists))
        return false;
    reply_header(&job->request->reply, "Kmpd-Cache", lists->were_cached ? "hit" : "miss");
    return advise_on_lists(lists);
}

static bool open_main_stream(struct search_job *job) {
    const struct option *cursor = search_option(job, OPT_CURSOR);
    job->main = (struct search_stream){.job = job,
                                       .on_matches = job->kind->on_matches,
                                       .configure = job->kind->configure,
                                       .is_in_text = cursor->given};
    return search_stream_open(&job->main) && job->kind->begin_answer(job) &&
           (!cursor->given || cursor_restore(search_scope(job), job->main.stream, cursor->text));
}

static bool set_up(struct search_job *job, struct decoding *decoding) {
    choose_framing(job);
    if (!json_options_check(&job->request->options) || !obtain_lists(job) || !open_main_stream(job))
        return false;
    search_plan_text(job, decoding);
    return true;
}

/* Patterns that came as base64, or that hold a zero byte, are meant for binary files. */
static bool looks_for_bytes(const struct search_lists *lists) {
    for (const struct search_list *list = lists->of; list < lists->of + lists->count; list++)
        if (list->source != OPT_PATTERN_BASE64 && list->source != OPT_PATTERNS_BASE64 &&
            !list->set.header.is_base64 && !list_figure(list, KMP_MATCHER_HAS_NUL))
            return false;
    return true;
}

/* `unpack=false` is for the chain to mind. */
static bool is_said_to_be_binary(const struct search_job *job, const struct decoding *decoding) {
    return decoding_is_declared_binary(decoding) || looks_for_bytes(&job->lists) ||
           (!job->is_json_form && !decoding->option.data &&
            body_decoding(&job->request->body).binary_by_default);
}

static struct receiver receiver_of(struct search_job *job, const struct decoding *decoding) {
    static const struct stage_type one_text = {.push = search_feed};
    const struct stage_type *type = search_has_sequences(job) ? &search_of_records
                                    : job->format.type        ? &search_of_format
                                    : job->has_many           ? &search_of_files
                                                              : &one_text;
    bool is_file = !search_option(job, OPT_TEXT)->given;
    bool needs_readable =
        is_file && job->kind->needs_readable && !is_said_to_be_binary(job, decoding);
    return (struct receiver){.stage = {type, job},
                             .decoding = *decoding,
                             .unpacks = needs_readable || (is_file && job->kind->unpacks_binary),
                             .needs_readable = needs_readable};
}

/* ---- The stream form ---- */

/* Whether the body holds files, each of which is decoded by itself. */
static bool has_files(const struct search_job *job) {
    return search_has_format(job, AS_ARCHIVE) ||
           (job->kind->takes_parts && body_is_multipart(&job->request->body));
}

static bool open_format(struct search_job *job, const struct json_format *format) {
    if (!(job->format.self = scope_array(search_scope(job), 1, format->stage.size)))
        return false;
    memset(job->format.self, 0, format->stage.size);
    job->format_type = format->type;
    return format->open(job->format.self, job);
}

static bool open_stream_form(struct search_job *job, struct decoding *decoding) {
    struct scope *scope = search_scope(job);
    bool has_format = search_option(job, OPT_FORMAT)->given;
    const struct json_format *format = json_format_of(&job->request->options);
    job->format.type = format ? &format->stage : NULL;
    job->has_many = has_format || has_files(job);
    if (!allows_live(job) ||
        (job->has_many && !allows_many(job, has_format ? "`format`" : "a multipart body")) ||
        !set_up(job, decoding) || (format && !open_format(job, format)))
        return false;
    struct receiver receiver = receiver_of(job, decoding);
    receiver.takes_many = has_files(job) || search_has_sequences(job);
    return body_receive(&job->request->body, &receiver) &&
           warn_of(scope, &scope->warnings, warn_of_json_as_text(&job->request->body));
}

/* ---- The JSON form ---- */

static bool allows_format(const struct search_job *job) {
    return !search_option(job, OPT_FORMAT)->given ||
           refuse(search_scope(job), PROBLEM_REQUEST,
                  "`format` does not go with `text` or `texts` in a JSON body. Name the `pattern` "
                  "or the `set` in the query, and send the file as the body.");
}

static bool open_json_form(struct search_job *job, const struct decoding *decoding) {
    struct body *body = &job->request->body;
    if (body_is_multipart(body) && job->kind->takes_parts)
        return refuse(search_scope(job), PROBLEM_REQUEST,
                      "The parts of a multipart body are texts, so the patterns go in the query: "
                      "?pattern=TEXT or ?set=NAME. Or send JSON instead of form fields.");
    return allows_format(job) && body_collect(body, decoding);
}

static bool feed_json_form(struct search_job *job) {
    struct request *request = job->request;
    struct decoding decoding;
    enum option_id chosen;
    if (!options_from_json(&request->options, &request->body.collected) || !allows_live(job) ||
        !allows_format(job) ||
        !text_input_choose(&request->options, &job->input, &chosen, &decoding))
        return false;
    job->has_many = chosen == OPT_TEXTS;
    if ((job->has_many && !allows_many(job, "`texts`")) || !set_up(job, &decoding))
        return false;
    if (job->has_many)
        return search_listed_texts(job);
    struct receiver receiver = receiver_of(job, &decoding);
    return body_receive_inner(&request->body, &receiver, search_option(job, chosen)->text);
}

/* ---- The whole ---- */

bool search_open(struct request *request, const struct search_kind *kind) {
    struct search_job *job = request->state;
    struct decoding decoding = body_decoding(&request->body);
    job->request = request;
    job->kind = kind;
    job->is_json_form = !options_name_patterns(&request->options);
    job->input.encoding_was_in_query = decoding.option.data != NULL;
    return job->is_json_form ? open_json_form(job, &decoding) : open_stream_form(job, &decoding);
}

/* The warnings come first, so that a strict answer that is live does not get what was held back. */
static bool end_only_text(struct search_job *job) {
    struct scope *scope = search_scope(job);
    uint64_t count;
    return warn_of(scope, &scope->warnings,
                   search_signs_of_text(job) | search_signs_of_encoding(job)) &&
           search_end_scan(job, &count);
}

static bool end_many_texts(struct search_job *job) {
    struct scope *scope = search_scope(job);
    if (job->format.type && job->kind->answers_text)
        job->request->service->metrics.matches += job->count;
    return search_texts_flush(job) &&
           (has_files(job) || warn_of(scope, &scope->warnings, search_signs_of_encoding(job)));
}

bool search_finish(struct request *request) {
    struct search_job *job = request->state;
    return (!job->is_json_form || feed_json_form(job)) &&
           (job->has_many ? end_many_texts(job) : end_only_text(job)) &&
           text_advice_end(&job->advice, job->count);
}

const char *search_encoding(const struct search_job *job) {
    return has_files(job) ? "" : job->request->body.intake.decoder.name;
}

void search_close(void *state) {
    struct search_job *job = state;
    if (job->format.self)
        job->format.type->free(job->format.self);
    free(job->format.self);
    search_stream_close(&job->main);
    search_texts_free(job);
    lists_close(&job->lists);
    text_advice_free(&job->advice);
    free(job->cursor);
}
