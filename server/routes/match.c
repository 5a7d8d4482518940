/* POST /match */
#include "routes/fields.h"
#include "routes/routes.h"
#include "routes/search.h"
#include "work/pace.h"

enum { MATCH_ROOM = 80 + 5 * MAX_DIGITS };

struct match_job {
    struct search_job search;
    struct answer *answer;
    bool is_ndjson; /* each match has a line */
    bool has_lines, has_context;
    bool has_strands; /* pattern i is then 2i in the stream, and its other strand 2i + 1 */
    uint64_t listed;  /* of the present text */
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
    out = put_number(PUT(out, ",\"pattern\":"), match->pattern >> job->has_strands);
    if (job->has_strands)
        out = match->pattern % 2 ? PUT(out, ",\"strand\":\"-\"") : PUT(out, ",\"strand\":\"+\"");
    if (place && job->has_lines) {
        out = put_number(PUT(out, ",\"line\":"), place->line);
        out = put_number(PUT(out, ",\"column\":"), place->column);
    }
    if ((place && job->has_context) || job->search.dictionary.lists[SET_LABELS]) {
        answer_advance(job->answer, out);
        write_label(job->answer, &job->search.dictionary, match->pattern >> job->has_strands);
        if (place && job->has_context)
            write_context(job->answer, place);
        if (!(out = answer_reserve(job->answer, 2)))
            return false;
    }
    answer_advance(job->answer, PUT(out, "}\n") - !job->is_ndjson);
    return true;
}

static void open_result(struct match_job *job) {
    if (result_open(&job->search.results))
        answer_text(job->answer, ",\"matches\":[");
}

static bool write_matches(void *user, const kmp_match *matches, const kmp_place *places,
                          size_t count) {
    struct match_job *job = user;
    if (search_has_many(&job->search))
        open_result(job);
    for (size_t i = 0; i < count; i++)
        if (!write_match(job, &matches[i], places ? &places[i] : NULL))
            return false;
    return true;
}

static bool check(struct search_job *search) {
    search->wants =
        WANTS_LABELS | (search->request->options.of[OPT_TALLY].number ? WANTS_ENTRIES : 0U);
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
    if (of[OPT_TALLY].number &&
        !scope_check(&request->scope, kmp_stream_set(search->stream, KMP_COUNTS, 1)))
        return false;
    job->answer = &request->reply.answer;
    job->answer->advice = "Set `limit` to list fewer matches (the count stays exact)";
    job->has_lines = of[OPT_LINES].number;
    job->has_strands = of[OPT_BOTH_STRANDS].number;
    job->has_context = of[OPT_CONTEXT].given;
    job->is_ndjson = !search_has_many(search) &&
                     (request->reply.is_live || headers_accept(&request->headers, NDJSON_TYPE));
    if (job->is_ndjson)
        request->reply.type = NDJSON_TYPE;
    return true;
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
        answer_text(job->answer, count ? ",\"counts\":[" : ",\"counts\":[]");
        for (size_t i = 0, step = 1U + job->has_strands; i < count; i += step) {
            json_number(job->answer, totals[i] + (job->has_strands ? totals[i + 1] : 0));
            answer_text(job->answer, i + step < count ? "," : "]");
        }
    }
    scope_refund(scope, totals ? count * sizeof *totals : 0);
    free(totals);
}

/* These two write the fields that belong to one text, beside `count` and `matches`. */
static void write_extent(const struct match_job *job) {
    bool is_truncated = kmp_stream_count(job->search.stream) > job->listed;
    answer_text(job->answer, is_truncated ? ",\"truncated\":true" : ",\"truncated\":false");
    json_number_field(job->answer, "bytes", job->search.bytes);
}

static void write_findings(const struct match_job *job) {
    if (job->search.request->options.of[OPT_COUNTS].number)
        write_counts(job);
    if (job->search.request->options.of[OPT_TALLY].number)
        write_tally(job->answer, &job->search.dictionary, job->search.stream, job->has_strands);
}

static void write_result(struct search_job *search) {
    struct match_job *job = (struct match_job *)search;
    open_result(job);
    answer_text(job->answer, "]");
    json_number_field(job->answer, "count", kmp_stream_count(search->stream));
    write_extent(job);
    write_findings(job);
    job->listed = 0;
}

static bool match_open(struct request *request) {
    static const struct search_kind kind = {.on_matches = write_matches,
                                            .check = check,
                                            .prepare = prepare,
                                            .write_result = write_result};
    return search_open(request, &kind);
}

static bool match_finish(struct request *request) {
    if (!search_finish(request))
        return false;
    const struct match_job *job = request->state;
    const struct search_job *search = &job->search;
    const struct option *of = request->options.of;
    if (search_has_many(search)) {
        results_end(&search->results);
    } else {
        write_count(job, kmp_stream_count(search->stream));
        write_extent(job);
    }
    json_string_field(job->answer, "unit", unit_names[of[OPT_UNIT].number]);
    if (!of[OPT_BORDERS].given || of[OPT_BORDERS].number)
        write_borders(job, (kmp_unit)of[OPT_UNIT].number);
    if (!search_has_many(search))
        write_findings(job);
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
