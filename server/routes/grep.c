/* POST /grep */
#include "answer/line_filter.h"
#include "routes/routes.h"
#include "routes/text_answer.h"

struct grep_job {
    struct search_job search;
    struct text_answer answer;
    struct line_filter filter;
};

static bool mark_lines(void *job, const kmp_match *matches, const kmp_place *places, size_t count) {
    (void)places;
    return line_filter_mark(&((struct grep_job *)job)->filter, matches, count);
}

/* The texts of a format may hold line ends of their own. */
static bool check(struct search_job *search) {
    if (search_option(search, OPT_WHOLE_LINE)->number)
        search->lists.needs.flags = KMP_BY_LINE | KMP_FRAME_LINES;
    else if (!search->format.type)
        search->lists.needs.flags = KMP_BY_LINE;
    return true;
}

/* One match marks a line, so matches need never be more than bytes, however the patterns nest. */
static bool configure(struct search_stream *stream) {
    return scope_check(search_scope(stream->job), kmp_stream_set(stream->stream, KMP_ANY_MATCH, 1));
}

static bool feed_stream(void *stream, const void *bytes, size_t size) {
    return search_stream_feed(stream, bytes, size);
}

static bool begin_answer(struct search_job *search) {
    struct grep_job *job = (struct grep_job *)search;
    struct request *request = search->request;
    const struct option *of = request->options.of;
    request->reply.answer.advice = "Set `limit` to get fewer lines (the count stays exact)";
    text_answer_begin(&job->answer, search);
    job->filter =
        (struct line_filter){.scope = &request->scope,
                             .search = {feed_stream, &search->main},
                             .next = {text_answer_write, &job->answer},
                             .limit = of[OPT_LIMIT].given ? of[OPT_LIMIT].number : UINT64_MAX,
                             .inverts = of[OPT_INVERT].number,
                             .numbers = of[OPT_LINES].number,
                             .is_framed = of[OPT_WHOLE_LINE].number};
    line_filter_start(&job->filter);
    return true;
}

static void begin_text(struct search_job *search) {
    line_filter_begin(&((struct grep_job *)search)->filter, search->results.label.name);
}

static bool feed(struct search_job *search, struct bytes text) {
    return line_filter_push(&((struct grep_job *)search)->filter, text);
}

static bool finish(struct search_job *search, uint64_t *count) {
    struct grep_job *job = (struct grep_job *)search;
    bool finished = line_filter_finish(&job->filter);
    *count = job->filter.count - search->count;
    if (*count)
        text_answer_note_file(&job->answer);
    return finished;
}

static bool grep_open(struct request *request) {
    static const struct search_kind kind = {.answers_text = true,
                                            .needs_readable = true,
                                            .unpacks_binary = true,
                                            .check = check,
                                            .on_matches = mark_lines,
                                            .configure = configure,
                                            .begin_answer = begin_answer,
                                            .begin_text = begin_text,
                                            .feed = feed,
                                            .finish = finish};
    return text_answer_open(&((struct grep_job *)request->state)->answer, request, &kind);
}

static bool grep_finish(struct request *request) {
    struct grep_job *job = request->state;
    if (!search_finish(request))
        return false;
    text_answer_end(&job->answer);
    return true;
}

static void grep_close(void *state) {
    line_filter_free(&((struct grep_job *)state)->filter);
    search_close(state);
}

const struct route grep_route = {
    "POST",    "/grep",     LABEL_GREP, FOR_GREP,   .state_size = sizeof(struct grep_job),
    grep_open, grep_finish, grep_close, follow_sets};
