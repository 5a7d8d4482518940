#include "routes/search_stream.h"

#include "routes/cursors.h"
#include "routes/reading.h"
#include "work/pace.h"

/* What the options add to the mode. */
static bool shape_patterns(const struct options *options, unsigned *flags) {
    const struct option *of = options->of;
    if (options->route == FOR_GREP)
        *flags |= KMP_BY_LINE;
    if (of[OPT_WHOLE_LINE].number) /* neighbouring lines share a frame, so their matches overlap */
        *flags = (*flags | KMP_FRAME_LINES) & ~(unsigned)KMP_LEFTMOST_LONGEST;
    if (!of[OPT_BOTH_STRANDS].number)
        return true;
    *flags |= KMP_BOTH_STRANDS;
    if (!of[OPT_FORMAT].given)
        return refuse(options->scope, PROBLEM_REQUEST,
                      "`both_strands` needs `format`. Send the sequences as the body, with "
                      "format=fasta or format=fastq.");
    return !of[OPT_MODE].number ||
           refuse(
               options->scope, PROBLEM_REQUEST,
               "`both_strands` does not go with a leftmost `mode`, since each strand has its own "
               "left. Leave `mode` out.");
}

static bool pace_stream(void *job) {
    return pace(&((struct search_job *)job)->request->scope);
}

/* Keeps a warning if the reading leaves nothing of some entry, unless an earlier list has one. */
static bool note_blanks(struct search_job *job, enum option_id source, const kmp_matcher *matcher) {
    if (job->blanks || kmp_matcher_read(matcher, KMP_MATCHER_BLANKS) == 0)
        return true;
    job->blanks = scope_array(&job->request->scope, BLANKS_ROOM, 1);
    if (!job->blanks)
        return false;
    reading_tell_blanks(&job->request->options, source, matcher, job->blanks);
    /* Beside a text it goes into a header, which clients read as ASCII. */
    for (char *at = job->blanks; job->kind->answers_text && !job->is_json_form && *at; at++)
        if ((uint8_t)*at > '~')
            *at = '?';
    return true;
}

static bool open_on_patterns(struct search_job *job, enum option_id source,
                             const struct recipe *recipe) {
    struct request *request = job->request;
    struct scope *scope = &request->scope;
    return check_labels(&request->options, source) &&
           obtain_list(request, source, recipe, job->wants, &job->compiled, &job->dictionary) &&
           note_blanks(job, source, job->compiled.matcher) &&
           scope_check(scope, kmp_stream_open(job->compiled.matcher, job->kind->on_matches, job,
                                              &job->stream)) &&
           scope_check(scope, kmp_stream_set(job->stream, KMP_KERNEL, request->service->kernel));
}

static bool allow(struct search_job *job, enum option_id source, struct recipe recipe) {
    struct request *request = job->request;
    if (!request->options.of[source].given)
        return true;
    struct compiled phrases = {0};
    struct dictionary dictionary = {0};
    /* Phrases overlap in every mode, so all modes share one compilation. */
    recipe.flags &= ~(unsigned)(KMP_LEFTMOST_LONGEST | KMP_LEFTMOST_FIRST);
    bool allowed = obtain_list(request, source, &recipe, 0, &phrases, &dictionary) &&
                   note_blanks(job, source, phrases.matcher) &&
                   scope_check(&request->scope, kmp_stream_allow(job->stream, phrases.matcher));
    job->compiled.was_cached &= phrases.was_cached;
    kmp_matcher_release(phrases.matcher);
    dictionary_close(&dictionary);
    return allowed;
}

bool search_open_stream(struct search_job *job) {
    struct request *request = job->request;
    struct options *options = &request->options;
    const struct option *mode = &options->of[OPT_MODE];
    struct recipe recipe = {.flags =
                                mode->given ? (unsigned)mode->number : job->kind->default_mode};
    enum option_id source;
    /* The set comes first, since that is the list of phrases that a cursor can follow. */
    if (!options_choose(options, OPT_PATTERN, OPT_SET, true, &source) ||
        (job->kind->check && !job->kind->check(job)) || !reading_choose(options, &recipe) ||
        !shape_patterns(options, &recipe.flags) || !open_on_patterns(job, source, &recipe) ||
        !allow(job, OPT_ALLOW_SET, recipe) || !allow(job, OPT_ALLOW, recipe))
        return false;
    kmp_stream_pace(job->stream, pace_stream);
    reply_header(&request->reply, "Kmpd-Cache", job->compiled.was_cached ? "hit" : "miss");
    return job->kind->prepare(job) && (!has_cursors(options) || cursor_resume(job));
}
