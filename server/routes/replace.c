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
    if (job->source == OPT_REPLACEMENTS && search->lists.count > 1)
        return refuse(options->scope, PROBLEM_REQUEST,
                      "`replacements` does not go with several lists, since each has its own "
                      "indexes. Give the entries labels, and use `template` with {label}.");
    search->lists.needs.wants = job->template.wants;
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
    const struct search_list *list = list_of(&job->search.lists, pattern);
    return template_fill(&job->template, &list->dictionary, pattern - list->first, rewrite);
}

static bool rewrite_match(struct search_job *search, uint32_t pattern, kmp_rewrite *rewrite,
                          bool *per_character) {
    struct replace_job *job = (struct replace_job *)search;
    *per_character = job->source == OPT_MASK;
    if (job->source == OPT_TEMPLATE)
        return fill_template(job, pattern, rewrite);
    struct bytes entry = list_entry(search_option(search, job->source)->list,
                                    job->source == OPT_REPLACEMENTS ? pattern : 0);
    *rewrite = (kmp_rewrite){.before = entry.data, .before_size = entry.size};
    return true;
}

static bool has_replacement_for_each(const struct search_job *search) {
    size_t replacements = kmp_list_count(search_option(search, OPT_REPLACEMENTS)->list),
           patterns = list_figure(&search->lists.of[0], KMP_MATCHER_PATTERNS);
    return replacements == patterns ||
           refuse(search_scope(search), PROBLEM_REQUEST,
                  "`replacements` has %zu entries for %zu patterns. Give one for each, or a "
                  "single `replacement`.",
                  replacements, patterns);
}

static bool configure(struct search_stream *stream) {
    struct replace_job *job = (struct replace_job *)stream;
    struct scope *scope = search_scope(&job->search);
    template_forget(&job->template);
    if (job->source == OPT_TEMPLATE)
        return scope_check(scope, kmp_stream_rewrite(stream->stream, fill_template, write_text));
    return (job->source != OPT_REPLACEMENTS || has_replacement_for_each(&job->search)) &&
           scope_check(scope, kmp_stream_replace(stream->stream,
                                                 search_option(&job->search, job->source)->list,
                                                 job->source == OPT_MASK, write_text));
}

static bool begin_answer(struct search_job *search) {
    search->request->reply.answer.advice =
        "/replace has no `limit`: send the text in pieces, with `more` and `cursor`";
    text_answer_begin(&((struct replace_job *)search)->answer, search);
    return true;
}

static void write_result(struct search_job *search) {
    text_answer_end_result(&((struct replace_job *)search)->answer);
}

static bool replace_open(struct request *request) {
    static const struct search_kind kind = {
        .needs = {.default_mode = KMP_LEFTMOST_LONGEST, .replaces = true},
        .answers_text = true,
        .needs_readable = true,
        .check = check,
        .configure = configure,
        .begin_answer = begin_answer,
        .write_result = write_result,
        .rewrite = rewrite_match};
    return text_answer_open(&((struct replace_job *)request->state)->answer, request, &kind);
}

static bool replace_finish(struct request *request) {
    struct replace_job *job = request->state;
    if (!search_finish(request))
        return false;
    text_answer_end(&job->answer);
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
                                    replace_close,
                                    follow_sets};
