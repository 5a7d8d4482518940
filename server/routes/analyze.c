/* POST /analyze */
#include "base/buffer.h"
#include "base/sink.h"
#include "routes/fields.h"
#include "routes/routes.h"
#include "routes/text_input.h"
#include "work/pace.h"

struct analyze_job {
    struct request *request;
    struct text_input input;
    struct buffer decoded;   /* the text of a JSON body */
    uint64_t named, implied; /* bits by row of the field table; `all` implies those that apply */
    struct analysis analysis;
};

static bool fits_limit(struct request *request, uint64_t size) {
    uint64_t limit = request->scope.limits->max_analyze;
    return size <= limit || refuse(&request->scope, PROBLEM_TOO_LARGE,
                                   "A text for /analyze may have %lu bytes, and this has more. "
                                   "Send a part of it, or raise max-analyze.",
                                   limit);
}

static bool collect_body(void *user, const void *bytes, size_t size) {
    struct analyze_job *job = user;
    struct request *request = job->request;
    struct buffer *body = &request->body.collected;
    if (body_form(&request->body) != FORM_RAW)
        return body_collect_piece(&request->body, bytes, size);
    return fits_limit(request, max_u64(body_length(&request->body), body->size + size)) &&
           buffer_append(&request->scope, body, bytes, size, request->scope.limits->max_analyze);
}

static bool collect_text(void *user, const void *bytes, size_t size) {
    struct analyze_job *job = user;
    return fits_limit(job->request, job->decoded.size + size) &&
           buffer_append(&job->request->scope, &job->decoded, bytes, size,
                         job->request->scope.limits->max_analyze);
}

static bool name_field(struct analyze_job *job, struct bytes name) {
    char known[400] = "all";
    if (bytes_equal(name, "all"))
        job->implied = UINT64_MAX;
    if (bytes_equal(name, "all") || bytes_equal(name, "length") || bytes_equal(name, "unit"))
        return true;
    for (size_t i = 0; i < field_count; i++) {
        if (bytes_equal(name, field_table[i].name)) {
            job->named |= (uint64_t)1 << i;
            return true;
        }
    }
    for (size_t i = 0; i < field_count; i++)
        append_name(known, sizeof known, field_table[i].name);
    return refuse(&job->request->scope, PROBLEM_REQUEST,
                  "`%s` is not one of the `fields`. They are: %s.", show(name).text, known);
}

static bool read_field_names(struct analyze_job *job) {
    const kmp_list *names = job->request->options.of[OPT_FIELDS].list;
    job->implied = 0;
    for (size_t i = 0; !names && i < field_count; i++)
        job->implied |= (uint64_t)(field_table[i].traits & FIELD_IS_DEFAULT) << i;
    for (size_t i = 0; names && i < kmp_list_count(names); i++)
        if (!name_field(job, list_entry(names, i)))
            return false;
    return true;
}

static bool analyze_open(struct request *request) {
    struct analyze_job *job = request->state;
    const struct limits *limits = request->scope.limits;
    struct decoding decoding = body_decoding(&request->body);
    bool is_base64 = options_use_base64(&request->options);
    decoding.binary_by_default |= is_base64;
    job->request = request;
    job->input.encoding_was_in_query = decoding.option.data != NULL;
    job->input.sniffer.wanted = warnings_wanted(&request->body, &decoding, is_base64);
    enum body_form form = body_form(&request->body);
    uint64_t length = body_length(&request->body);
    if (form == FORM_JSON)
        return read_field_names(job) && body_collect(&request->body, &decoding);
    bool must_be_raw = form == FORM_RAW || length > limits->max_body;
    return read_field_names(job) && (!must_be_raw || fits_limit(request, length)) &&
           body_open(&request->body, &decoding, (struct sink){collect_body, job});
}

/* What the request offers, as FIELD_NEEDS_ bits. */
static bool read_patterns(struct analyze_job *job, unsigned *offered) {
    struct options *options = &job->request->options;
    enum option_id source;
    if (!options_choose(options, OPT_PATTERN, OPT_PATTERNS_BASE64, false, &source))
        return false;
    if (source == OPTION_COUNT)
        return true;
    job->analysis.patterns = options->of[source].list;
    bool is_list = source >= OPT_PATTERNS || kmp_list_count(job->analysis.patterns) > 1;
    *offered |= is_list ? FIELD_NEEDS_PATTERNS : FIELD_NEEDS_PATTERN;
    return true;
}

static bool refuse_field(struct scope *scope, const struct field *field, unsigned lacking) {
    if (lacking & FIELD_NEEDS_SHORT_TEXT)
        return refuse(
            scope, PROBLEM_TOO_LARGE,
            "The field `%s` takes a text of up to %d symbols. Shorten it, or leave the field out.",
            field->name, MAX_AUTOMATON_SYMBOLS);
    return refuse(scope, PROBLEM_REQUEST, "The field `%s` needs %s.", field->name,
                  lacking & FIELD_NEEDS_PATTERN
                      ? "exactly one `pattern`. Add it to the request"
                      : "`patterns`. Give that list in JSON, or repeat `pattern` in the query");
}

/* Leaves the fields to write in `named`. */
static bool choose_fields(struct analyze_job *job, unsigned offered) {
    offered |= FIELD_IS_DEFAULT;
    if (kmp_analysis_length(job->analysis.of_text) <= MAX_AUTOMATON_SYMBOLS)
        offered |= FIELD_NEEDS_SHORT_TEXT;
    for (size_t i = 0; i < field_count; i++) {
        unsigned lacking = field_table[i].traits & ~offered;
        if (lacking && (job->named >> i & 1))
            return refuse_field(&job->request->scope, &field_table[i], lacking);
        job->named |= lacking ? 0 : job->implied & (uint64_t)1 << i;
    }
    return true;
}

static bool write_fields(struct analyze_job *job, struct bytes text) {
    struct answer *answer = job->analysis.answer = &job->request->reply.answer;
    kmp_unit unit = (kmp_unit)job->request->options.of[OPT_UNIT].number;
    unsigned offered = 0;
    if (!read_field_names(job) || !read_patterns(job, &offered) ||
        !analysis_open(&job->analysis, text, unit) || !choose_fields(job, offered))
        return false;
    answer->advice = "Ask for fewer `fields`";
    answer_format(answer, "{\"length\":%zu,\"unit\":\"%s\"",
                  kmp_analysis_length(job->analysis.of_text), unit_names[unit]);
    for (size_t i = 0; i < field_count && !answer->scope->problem; i++) {
        if ((job->named >> i & 1) && pace(answer->scope)) {
            json_field(answer, field_table[i].name);
            field_table[i].write(&job->analysis, field_table[i].id);
        }
    }
    return true;
}

static bool read_json_text(struct analyze_job *job, struct bytes *text) {
    struct request *request = job->request;
    struct decoding decoding;
    enum option_id chosen;
    if (!options_from_json(&request->options, &request->body.collected) ||
        !text_input_choose(&request->options, &job->input, &chosen, &decoding))
        return false;
    job->input.sniffer.wanted =
        warnings_wanted(&request->body, &decoding, options_use_base64(&request->options)) &
        (WARN_PACKAGED | WARN_PACKED_TWICE | WARN_UTF8_MARK);
    static const struct stage_type collector = {.push = collect_text};
    bool decoded = body_receive_inner(&request->body,
                                      &(struct receiver){{&collector, job}, .decoding = decoding},
                                      request->options.of[chosen].text);
    *text = (struct bytes){job->decoded.data, job->decoded.size};
    return decoded;
}

/* Finds a JSON request that was taken for the text, as fetch() labels any string text/plain. */
static unsigned warn_of_json(const struct analyze_job *job, struct bytes text) {
    const struct body *body = &job->request->body;
    if (job->request->options.json.root || decoding_is_declared_binary(&body->intake.decoding))
        return 0;
    if (warn_of_json_as_text(body) == WARN_JSON_AS_TEXT)
        return WARN_JSON_AS_TEXT;
    text = trim(bytes_after(text, utf8_mark_size(text.data, text.size)));
    bool is_request = text.size && text.data[0] == '{' && text.data[text.size - 1] == '}' &&
                      memmem(text.data, text.size, "\"text", strlen("\"text"));
    return is_request ? WARN_JSON_ANALYZED : 0;
}

static unsigned find_warnings(struct analyze_job *job, struct bytes text) {
    const struct decoder *decoder = &job->request->body.intake.decoder;
    struct sniffer *sniffer = &job->input.sniffer;
    const kmp_list *patterns = job->analysis.patterns;
    bool has_wide_pattern = false;
    for (size_t i = 0; patterns && i < kmp_list_count(patterns); i++) {
        struct bytes pattern = list_entry(patterns, i);
        for (size_t at = 0; at < pattern.size; at++)
            has_wide_pattern |= pattern.data[at] >= 0x80;
    }
    sniffer->wanted &= has_wide_pattern ? ~0U : ~(unsigned)WARN_NOT_UTF8;
    sniffer_push(sniffer, text.data, text.size);
    bool ends_line =
        text.size && (text.data[text.size - 1] == '\n' || text.data[text.size - 1] == '\r');
    return warn_of_json(job, text) | quirks_of_text(&decoder->quirks) |
           sniffer_warnings(sniffer, true) | (ends_line ? sniffer->wanted & WARN_FINAL_NEWLINE : 0);
}

static bool analyze_finish(struct request *request) {
    struct analyze_job *job = request->state;
    if (!pace_bulk(&request->scope, request->body.collected.size))
        return false;
    struct bytes text = {request->body.collected.data, request->body.collected.size};
    bool is_json = body_form(&request->body) == FORM_JSON;
    if (!(is_json ? read_json_text(job, &text) : fits_limit(request, text.size)) ||
        !write_fields(job, text))
        return false;
    reply_end_object(&request->reply, request->body.intake.decoder.name, find_warnings(job, text));
    return true;
}

static void analyze_close(void *state) {
    struct analyze_job *job = state;
    kmp_analysis_free(job->analysis.of_text);
    free(job->decoded.data);
}

const struct route analyze_route = {"POST",
                                    "/analyze",
                                    LABEL_ANALYZE,
                                    FOR_ANALYZE,
                                    .state_size = sizeof(struct analyze_job),
                                    analyze_open,
                                    analyze_finish,
                                    analyze_close};
