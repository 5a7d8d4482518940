/* POST /match */
#include "routes/fields.h"
#include "routes/routes.h"
#include "routes/search.h"
#include "work/pace.h"

enum { MATCH_ROOM = 64 + 5 * MAX_DIGITS };

struct match_job {
    struct search_job search;
    struct answer *answer;
    bool is_ndjson, has_lines, has_context;
    uint64_t listed;
};

static void write_context(struct answer *answer, const kmp_place *place) {
    const uint8_t *text = (const uint8_t *)place->text;
    json_field(answer, "before");
    json_string(answer, (struct bytes){text, place->before});
    json_field(answer, "text");
    json_string(answer, (struct bytes){text + place->before, place->length});
    json_field(answer, "after");
    json_string(answer, (struct bytes){text + place->before + place->length, place->after});
}

static bool write_match(struct match_job *job, const kmp_match *match, const kmp_place *place) {
    uint8_t *out = answer_reserve(job->answer, MATCH_ROOM);
    if (!out)
        return false;
    *out = ',';
    out += job->listed++ && !job->is_ndjson;
    out = put_number(PUT(out, "{\"start\":"), match->start);
    out = put_number(PUT(out, ",\"end\":"), match->end);
    out = put_number(PUT(out, ",\"pattern\":"), match->pattern);
    if (place && job->has_lines) {
        out = put_number(PUT(out, ",\"line\":"), place->line);
        out = put_number(PUT(out, ",\"column\":"), place->column);
    }
    if (place && job->has_context) {
        answer_advance(job->answer, out);
        write_context(job->answer, place);
        if (!(out = answer_reserve(job->answer, 2)))
            return false;
    }
    answer_advance(job->answer, PUT(out, "}\n") - !job->is_ndjson);
    return true;
}

static bool write_matches(void *job, const kmp_match *matches, const kmp_place *places,
                          size_t count) {
    for (size_t i = 0; i < count; i++)
        if (!write_match(job, &matches[i], places ? &places[i] : NULL))
            return false;
    return true;
}

static bool prepare(struct search_job *search) {
    static const struct {
        enum option_id id;
        kmp_option option;
    } passed_on[] = {{OPT_LIMIT, KMP_LIMIT},
                     {OPT_UNIT, KMP_UNIT},
                     {OPT_LINES, KMP_LINES},
                     {OPT_CONTEXT, KMP_CONTEXT},
                     {OPT_COUNTS, KMP_COUNTS}};
    struct match_job *job = (struct match_job *)search;
    struct request *request = search->request;
    const struct option *of = request->options.of;
    for (size_t i = 0; i < COUNT_OF(passed_on); i++)
        if (of[passed_on[i].id].given &&
            !scope_check(&request->scope, kmp_stream_set(search->stream, passed_on[i].option,
                                                         of[passed_on[i].id].number)))
            return false;
    job->answer = &request->reply.answer;
    job->answer->advice = "Set `limit` to list fewer matches (the count stays exact)";
    job->has_lines = of[OPT_LINES].number;
    job->has_context = of[OPT_CONTEXT].given;
    job->is_ndjson = request->reply.is_live || headers_accept(&request->headers, NDJSON_TYPE);
    if (job->is_ndjson)
        request->reply.type = NDJSON_TYPE;
    return true;
}

static bool match_open(struct request *request) {
    static const struct search_kind kind = {.on_matches = write_matches, .prepare = prepare};
    return search_open(request, &kind);
}

/* The count is known last but reads best first, so it goes into the answer's headroom. */
static void write_count(const struct match_job *job, uint64_t count) {
    uint8_t head[ANSWER_HEADROOM];
    uint8_t *end = put_number(PUT(head, "{\"count\":"), count);
    if (job->is_ndjson) {
        answer_write(job->answer, head, (size_t)(end - head));
        return;
    }
    answer_prepend(job->answer, head, (size_t)(PUT(end, ",\"matches\":[") - head));
    answer_text(job->answer, "]");
}

static void write_borders(const struct match_job *job, kmp_unit unit) {
    struct bytes only;
    only.data = kmp_matcher_only_pattern(job->search.compiled.matcher, &only.size);
    if (only.data)
        write_period_and_borders(job->answer, only, unit);
}

static void write_counts(const struct match_job *job) {
    struct scope *scope = &job->search.request->scope;
    size_t count = search_fact(&job->search, KMP_MATCHER_PATTERNS);
    uint64_t *totals = pace_bulk(scope, count) ? scope_array(scope, count, sizeof *totals) : NULL;
    if (totals && scope_check(scope, kmp_stream_counts(job->search.stream, totals))) {
        answer_text(job->answer, ",\"counts\":[");
        for (size_t i = 0; i < count; i++) {
            json_number(job->answer, totals[i]);
            answer_text(job->answer, i + 1 < count ? "," : "]");
        }
    }
    free(totals);
}

static bool match_finish(struct request *request) {
    if (!search_finish(request))
        return false;
    const struct match_job *job = request->state;
    const struct search_job *search = &job->search;
    const struct option *of = request->options.of;
    uint64_t count = kmp_stream_count(search->stream);
    write_count(job, count);
    answer_text(job->answer, count > job->listed ? ",\"truncated\":true" : ",\"truncated\":false");
    json_number_field(job->answer, "bytes", search->bytes);
    json_string_field(job->answer, "unit", unit_names[of[OPT_UNIT].number]);
    if (!of[OPT_BORDERS].given || of[OPT_BORDERS].number)
        write_borders(job, (kmp_unit)of[OPT_UNIT].number);
    if (of[OPT_COUNTS].number)
        write_counts(job);
    if (search->cursor) {
        json_string_field(job->answer, "cursor", search->cursor);
        json_number_field(job->answer, "settled", kmp_stream_settled(search->stream));
    }
    reply_end_object(&request->reply, search_encoding(search), search->warnings);
    return true;
}

const struct route match_route = {
    "POST",     "/match",     LABEL_MATCH, FOR_MATCH, .state_size = sizeof(struct match_job),
    match_open, match_finish, search_close};
