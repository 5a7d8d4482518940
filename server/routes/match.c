/* POST /match */
#include "routes/fields.h"
#include "routes/routes.h"
#include "routes/search.h"
#include "routes/totals.h"

enum { MATCH_ROOM = 80 + 5 * MAX_DIGITS };

struct match_job {
    struct search_job search;
    struct answer *answer;
    /* Matches are the answer's items, unless they stand in an array of a result. */
    enum framing framing;
    bool has_lines, has_context;
    bool has_strands; /* pattern i is then 2i in the stream, and its other strand 2i + 1 */
    uint64_t limit;
    uint64_t listed; /* of the present text */
    struct totals totals;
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
    const struct search_lists *lists = &job->search.lists;
    const struct search_list *list = list_of(lists, match->pattern);
    uint32_t index = (match->pattern - list->first) >> job->has_strands;
    uint8_t *out = answer_reserve(job->answer, MATCH_ROOM);
    if (!out)
        return false;
    out = put_item_start(job->framing, out, job->listed++);
    out = put_number(PUT(out, "\"start\":"), match->start);
    out = put_number(PUT(out, ",\"end\":"), match->end);
    out = put_number(PUT(out, ",\"pattern\":"), index);
    if (job->has_strands)
        out = match->pattern % 2 ? PUT(out, ",\"strand\":\"-\"") : PUT(out, ",\"strand\":\"+\"");
    if (place && job->has_lines) {
        out = put_number(PUT(out, ",\"line\":"), place->line);
        out = put_number(PUT(out, ",\"column\":"), place->column);
    }
    if ((place && job->has_context) || list->dictionary.lists[SET_LABELS] || lists->count > 1) {
        answer_advance(job->answer, out);
        write_label_and_set(job->answer, label_of(list, index), list_name(lists, list));
        if (place && job->has_context)
            write_context(job->answer, place);
        if (!(out = answer_reserve(job->answer, 2)))
            return false;
    }
    answer_advance(job->answer, put_item_end(job->framing, out));
    return true;
}

static void open_result(struct match_job *job) {
    if (result_open(&job->search.results))
        answer_text(job->answer, ",\"matches\":[");
}

static bool write_matches(void *user, const kmp_match *matches, const kmp_place *places,
                          size_t count) {
    struct match_job *job = user;
    if (job->search.has_many)
        open_result(job);
    /* A stream that replaces another knows nothing of what that has listed. */
    count = min_u64(count, job->limit - job->listed);
    for (size_t i = 0; i < count; i++)
        if (!write_match(job, &matches[i], places ? &places[i] : NULL))
            return false;
    return true;
}

static bool check_strands(struct search_job *search) {
    search->lists.needs.flags |= KMP_BOTH_STRANDS;
    if (!search_has_sequences(search))
        return refuse(search_scope(search), PROBLEM_REQUEST,
                      "`both_strands` needs a `format` of sequences. Send them as the body, with "
                      "format=fasta or format=fastq.");
    return !search_option(search, OPT_MODE)->number ||
           refuse(
               search_scope(search), PROBLEM_REQUEST,
               "`both_strands` does not go with a leftmost `mode`, since each strand has its own "
               "left. Leave `mode` out.");
}

static bool check(struct search_job *search) {
    const struct option *of = search->request->options.of;
    search->lists.needs.wants = WANTS_LABELS | (of[OPT_TALLY].number ? WANTS_ENTRIES : 0U);
    if (of[OPT_COUNTS].number && search->lists.count > 1)
        return refuse(search_scope(search), PROBLEM_REQUEST,
                      "`counts` does not go with several lists, since each has its own indexes. "
                      "Use `tally`, which names the `set` of each entry.");
    return !of[OPT_BOTH_STRANDS].number || check_strands(search);
}

static bool needs_totals(const struct search_job *search) {
    return search_option(search, OPT_COUNTS)->number || search_option(search, OPT_TALLY)->number;
}

static bool configure(struct search_stream *stream) {
    static const struct {
        enum option_id id;
        kmp_option option;
    } passed_on[] = {{OPT_LIMIT, KMP_LIMIT},
                     {OPT_UNIT, KMP_UNIT},
                     {OPT_LINES, KMP_LINES},
                     {OPT_CONTEXT, KMP_CONTEXT}};
    struct scope *scope = search_scope(stream->job);
    for (size_t i = 0; i < COUNT_OF(passed_on); i++) {
        const struct option *given = search_option(stream->job, passed_on[i].id);
        if (given->given &&
            !scope_check(scope, kmp_stream_set(stream->stream, passed_on[i].option, given->number)))
            return false;
    }
    return !needs_totals(stream->job) ||
           scope_check(scope, kmp_stream_set(stream->stream, KMP_COUNTS, 1));
}

static bool begin_answer(struct search_job *search) {
    struct match_job *job = (struct match_job *)search;
    struct reply *reply = &search->request->reply;
    const struct option *of = search->request->options.of;
    job->answer = &reply->answer;
    job->answer->advice = "Set `limit` to list fewer matches (the count stays exact)";
    job->framing = search->has_many ? FRAMING_JSON : reply->framing;
    job->has_lines = of[OPT_LINES].number;
    job->has_strands = of[OPT_BOTH_STRANDS].number;
    job->has_context = of[OPT_CONTEXT].given;
    job->limit = of[OPT_LIMIT].given ? of[OPT_LIMIT].number : UINT64_MAX;
    job->totals.job = search;
    return true;
}

/* Between two of many texts, the stream's totals have been written already. */
static bool keep_totals(struct search_job *search) {
    return !needs_totals(search) || !search->main.is_in_text ||
           totals_keep(&((struct match_job *)search)->totals);
}

static void write_borders(const struct match_job *job, kmp_unit unit) {
    const struct search_lists *lists = &job->search.lists;
    struct bytes only;
    only.data = kmp_matcher_only_pattern(lists->of[0].compiled.matcher, &only.size);
    if (only.data && lists->count == 1)
        write_period_and_borders(job->answer, only, unit);
}

/* These two write the fields that belong to one text, beside `count` and `matches`. */
static void write_extent(const struct match_job *job) {
    bool is_truncated = search_count(&job->search) > job->listed;
    answer_text(job->answer, is_truncated ? ",\"truncated\":true" : ",\"truncated\":false");
    json_number_field(job->answer, "bytes", job->search.text.bytes);
}

static void write_findings(struct match_job *job) {
    if (needs_totals(&job->search))
        totals_write(&job->totals);
}

/* Such a text is a number of JSON: one line of ASCII. */
static void write_whole_match(struct match_job *job, const struct present_text *text) {
    kmp_place place = {1, 1, (const char *)text->whole.data, .length = text->whole.size};
    write_matches(job, &(kmp_match){0, text->whole.size, text->pattern}, &place, 1);
}

static void write_result(struct search_job *search) {
    struct match_job *job = (struct match_job *)search;
    open_result(job);
    if (search->text.is_decided && search->text.pattern != NO_PATTERN)
        write_whole_match(job, &search->text);
    answer_text(job->answer, "]");
    json_number_field(job->answer, "count", search_count(search));
    write_extent(job);
    write_findings(job);
    job->listed = 0;
}

static bool match_open(struct request *request) {
    static const struct search_kind kind = {.takes_parts = true,
                                            .check = check,
                                            .on_matches = write_matches,
                                            .configure = configure,
                                            .begin_answer = begin_answer,
                                            .write_result = write_result,
                                            .before_change = keep_totals};
    return search_open(request, &kind);
}

static void end_matches(const struct match_job *job) {
    uint8_t head[ANSWER_HEADROOM];
    uint8_t *end = put_number(PUT(head, "{\"count\":"), job->search.count);
    reply_end_items(&job->search.request->reply, (struct bytes){head, (size_t)(end - head)},
                    "matches");
    write_extent(job);
}

static bool match_finish(struct request *request) {
    if (!search_finish(request))
        return false;
    struct match_job *job = request->state;
    const struct search_job *search = &job->search;
    const struct option *of = request->options.of;
    if (search->has_many)
        results_end(&search->results, search->count);
    else
        end_matches(job);
    json_string_field(job->answer, "unit", unit_names[of[OPT_UNIT].number]);
    if (!of[OPT_BORDERS].given || of[OPT_BORDERS].number)
        write_borders(job, (kmp_unit)of[OPT_UNIT].number);
    if (!search->has_many)
        write_findings(job);
    if (search->cursor) {
        json_string_field(job->answer, "cursor", search->cursor);
        json_number_field(job->answer, "settled", kmp_stream_settled(search->main.stream));
    }
    reply_end_object(&request->reply, search_encoding(search), 0);
    return true;
}

static void match_close(void *state) {
    totals_free(&((struct match_job *)state)->totals);
    search_close(state);
}

const struct route match_route = {
    "POST",     "/match",     LABEL_MATCH, FOR_MATCH,  .state_size = sizeof(struct match_job),
    match_open, match_finish, match_close, follow_sets};
