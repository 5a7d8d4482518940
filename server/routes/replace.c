/* POST /replace */
#include "routes/routes.h"
#include "routes/template.h"
#include "routes/text_answer.h"

struct replace_job {
    struct search_job search;
    enum option_id source; /* of the replacements */
    struct template template;
    struct text_answer answer;
};

static bool check(struct search_job *search) {
    struct replace_job *job = (struct replace_job *)search;
    struct options *options = &search->request->options;
    struct bytes mask = options->of[OPT_MASK].text;
    if (!options_choose(options, OPT_REPLACEMENT, OPT_TEMPLATE, true, &job->source) ||
        !template_open(&job->template, options->scope, options->of[OPT_TEMPLATE].text))
        return false;
    search->wants = job->template.wants;
    return job->source != OPT_MASK ||
           (mask.size && utf8_is_valid(mask.data, mask.size) &&
            utf8_decode(mask.data, mask.size).size == mask.size) ||
           refuse(options->scope, PROBLEM_REQUEST,
                  "`mask` must be exactly one character. For anything else, use `replacement`.");
}

static bool write_text(void *user, const void *bytes, size_t size) {
    return text_answer_write(&((struct replace_job *)user)->answer, bytes, size);
}

static bool fill_template(void *user, uint32_t pattern, kmp_rewrite *rewrite) {
    struct replace_job *job = user;
    return template_fill(&job->template, &job->search.dictionary, pattern, rewrite);
}

static bool prepare(struct search_job *search) {
    struct replace_job *job = (struct replace_job *)search;
    struct request *request = search->request;
    const kmp_list *replacements = request->options.of[job->source].list;
    size_t patterns = search_fact(search, KMP_MATCHER_PATTERNS);
    if (job->source == OPT_REPLACEMENTS && kmp_list_count(replacements) != patterns)
        return refuse(&request->scope, PROBLEM_REQUEST,
                      "`replacements` has %zu entries for %zu patterns. Give one for each, or a "
                      "single `replacement`.",
                      kmp_list_count(replacements), patterns);
    request->reply.answer.advice =
        "/replace has no `limit`: send the text in pieces, with `more` and `cursor`";
    text_answer_begin(&job->answer, search);
    if (job->source == OPT_TEMPLATE)
        return scope_check(&request->scope,
                           kmp_stream_rewrite(search->stream, fill_template, write_text));
    return scope_check(&request->scope, kmp_stream_replace(search->stream, replacements,
                                                           job->source == OPT_MASK, write_text));
}

static void write_result(struct search_job *search) {
    text_answer_end_result(&((struct replace_job *)search)->answer);
}

static bool replace_open(struct request *request) {
    static const struct search_kind kind = {.default_mode = KMP_LEFTMOST_LONGEST,
                                            .answers_text = true,
                                            .check = check,
                                            .prepare = prepare,
                                            .write_result = write_result};
    if (!search_open(request, &kind))
        return false;
    text_answer_announce(request->state);
    return true;
}

static bool replace_finish(struct request *request) {
    struct replace_job *job = request->state;
    if (!search_finish(request))
        return false;
    text_answer_end(&job->answer, kmp_stream_count(job->search.stream));
    return true;
}

static void replace_close(void *state) {
    struct replace_job *job = state;
    text_answer_free(&job->answer);
    template_close(&job->template);
    search_close(state);
}

const struct route replace_route = {"POST",
                                    "/replace",
                                    LABEL_REPLACE,
                                    FOR_REPLACE,
                                    .state_size = sizeof(struct replace_job),
                                    replace_open,
                                    replace_finish,
                                    replace_close};
