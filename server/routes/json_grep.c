/* /grep with format=ndjson: the lines in which some value has a match. */
#include "base/lines.h"
#include "routes/json_formats.h"
#include "routes/json_streams.h"

struct json_grep {
    struct json_search json;
    struct grep_stream {
        struct search_stream search;
        struct json_grep *grep;
    } stream;
    struct answer *answer;
    uint64_t limit, line;
    bool inverts, numbers_lines;
    bool frames;             /* for `whole_line`, whose patterns stand between two LFs */
    bool after_cr, wrote_cr; /* at the end of the last line */

    const uint8_t *done, *end; /* the span's lines that are not judged yet */
    struct value_batch batch;
    const struct matched_number *numbers; /* those of the batch that are still to come */
    size_t number_count;
};

/* ---- Lines ---- */

static bool write_line(struct json_grep *grep, struct bytes line, bool has_end) {
    if (grep->numbers_lines) {
        json_number(grep->answer, grep->line);
        answer_text(grep->answer, ":");
    }
    return answer_write(grep->answer, line.data, line.size) &&
           (has_end || answer_write(grep->answer, "\n", 1));
}

/* Judges the lines up to the one that holds `match`, or with NULL all of the span. */
static bool judge_lines(struct json_grep *grep, const uint8_t *match) {
    while (grep->done < grep->end && (!match || grep->done <= match)) {
        const uint8_t *line_end = find_line_end(grep->done, grep->end);
        const uint8_t *next = line_end < grep->end ? after_line_end(line_end, grep->end) : line_end;
        bool is_chosen = (match && match < next) != grep->inverts;
        bool is_written = is_chosen && grep->json.job->count++ < grep->limit;
        grep->line++;
        grep->after_cr = next[-1] == '\r';
        grep->wrote_cr = is_written && grep->after_cr;
        if (is_written && !write_line(grep, (struct bytes){grep->done, (size_t)(next - grep->done)},
                                      line_end < grep->end))
            return false;
        grep->done = next;
    }
    return true;
}

static void enter(void *self, struct bytes span) {
    struct json_grep *grep = self;
    bool completes_crlf = grep->after_cr && span.data[0] == '\n';
    if (completes_crlf && grep->wrote_cr)
        answer_text(grep->answer, "\n");
    grep->after_cr = false;
    grep->done = span.data + completes_crlf;
    grep->end = span.data + span.size;
}

static bool leave(void *self, struct bytes span) {
    struct json_grep *grep = self;
    (void)span;
    return judge_lines(grep, NULL) && !grep->answer->scope->problem;
}

/* ---- Values ---- */

static bool mark_if_matched(struct json_grep *grep, const struct json_value *value) {
    return kmp_stream_count(grep->stream.search.stream) == 0 ||
           judge_lines(grep, value->source.data);
}

static bool mark_numbers_before(struct json_grep *grep, size_t index) {
    for (; grep->number_count && grep->numbers->index < index; grep->number_count--)
        if (!judge_lines(grep, grep->batch.values[grep->numbers++->index].source.data))
            return false;
    return true;
}

static bool end_batched(void *stream, size_t index) {
    struct json_grep *grep = ((struct grep_stream *)stream)->grep;
    return mark_numbers_before(grep, index) && mark_if_matched(grep, &grep->batch.values[index]);
}

static bool take_batch(void *self, struct value_batch batch) {
    struct json_grep *grep = self;
    grep->batch = batch;
    return number_judge_sift(&grep->json.numbers, batch, &grep->numbers, &grep->number_count) &&
           search_many(&grep->stream.search, batch.texts, batch.count, NULL, end_batched) &&
           mark_numbers_before(grep, batch.count);
}

/* Each of a value's own lines must end in an LF. */
static bool feed_framed(struct search_stream *search, const struct json_value *value,
                        struct bytes text) {
    if (value->begins && !search_stream_feed(search, "\n", 1))
        return false;
    for (bool has_cr = text.size > 0; has_cr;) {
        size_t size = text.size;
        struct bytes line = take_until(&text, '\r');
        has_cr = line.size < size;
        if (!search_stream_feed(search, line.data, line.size) ||
            (has_cr && !search_stream_feed(search, "\n", 1)))
            return false;
    }
    return !value->ends || search_stream_feed(search, "\n", 1);
}

static bool take_one(void *self, const struct json_value *value, struct bytes text) {
    struct json_grep *grep = self;
    struct search_stream *search = &grep->stream.search;
    if (value->begins)
        search_stream_reset(search);
    return (grep->frames ? feed_framed(search, value, text)
                         : search_stream_feed(search, text.data, text.size)) &&
           (!value->ends || (search_stream_finish(search) && mark_if_matched(grep, value)));
}

/* ---- The format ---- */

static bool configure(struct search_stream *search) {
    return scope_check(search_scope(search->job), kmp_stream_set(search->stream, KMP_ANY_MATCH, 1));
}

static bool open_grep(void *self, struct search_job *job) {
    struct json_grep *grep = self;
    const struct option *of = job->request->options.of;
    *grep =
        (struct json_grep){.stream = {{.job = job, .configure = configure, .overlaps = true}, grep},
                           .answer = &job->request->reply.answer,
                           .limit = of[OPT_LIMIT].given ? of[OPT_LIMIT].number : UINT64_MAX,
                           .inverts = of[OPT_INVERT].number,
                           .numbers_lines = of[OPT_LINES].number,
                           .frames = of[OPT_WHOLE_LINE].number};
    struct value_taker taker = {grep, enter, leave, grep->frames ? NULL : take_batch,
                                .take_one = take_one};
    return json_search_open(&grep->json, job, taker) && search_stream_open(&grep->stream.search);
}

static void free_grep(void *self) {
    struct json_grep *grep = self;
    search_stream_close(&grep->stream.search);
    json_search_free(&grep->json);
}

const struct json_format json_grep_format = {{sizeof(struct json_grep), json_search_begin,
                                              json_search_push, json_search_end, .free = free_grep},
                                             NDJSON_TYPE,
                                             open_grep};
