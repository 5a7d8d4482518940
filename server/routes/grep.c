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

static bool prepare(struct search_job *search) {
    struct grep_job *job = (struct grep_job *)search;
    struct request *request = search->request;
    const struct option *of = request->options.of;
    request->reply.answer.advice = "Set `limit` to get fewer lines (the count stays exact)";
    search->warnings |= search_fact(search, KMP_MATCHER_TAKEN_OUT) ? WARN_LINE_END : 0U;
    text_answer_begin(&job->answer, search);
    job->filter =
        (struct line_filter){.scope = &request->scope,
                             .stream = search->stream,
                             .next = {text_answer_write, &job->answer},
                             .limit = of[OPT_LIMIT].given ? of[OPT_LIMIT].number : UINT64_MAX,
                             .inverts = of[OPT_INVERT].number,
                             .numbers = of[OPT_LINES].number,
                             .is_framed = of[OPT_WHOLE_LINE].number};
    line_filter_start(&job->filter);
    return true;
}

static bool feed(struct search_job *search, struct bytes text) {
    return line_filter_push(&((struct grep_job *)search)->filter, text);
}

static bool finish(struct search_job *search) {
    return line_filter_finish(&((struct grep_job *)search)->filter);
}

/* Without overlaps, matches are never more than bytes, however the patterns nest. */
static bool grep_open(struct request *request) {
    static const struct search_kind kind = {.default_mode = KMP_LEFTMOST_LONGEST,
                                            .answers_text = true,
                                            .on_matches = mark_lines,
                                            .prepare = prepare,
                                            .feed = feed,
                                            .finish = finish};
    if (!search_open(request, &kind))
        return false;
    text_answer_announce(request->state);
    return true;
}

static bool grep_finish(struct request *request) {
    struct grep_job *job = request->state;
    if (!search_finish(request))
        return false;
    text_answer_end(&job->answer, job->filter.count);
    return true;
}

static void grep_close(void *state) {
    line_filter_free(&((struct grep_job *)state)->filter);
    search_close(state);
}

const struct route grep_route = {
    "POST",    "/grep",     LABEL_GREP, FOR_GREP, .state_size = sizeof(struct grep_job),
    grep_open, grep_finish, grep_close};
