/* PATCH /sets/NAME */
#include "routes/dictionaries.h"
#include "routes/recipe.h"
#include "routes/sets.h"

struct patch_job {
    struct set_job set;
    struct patch *patch;
    struct list_options changes;
    unsigned nulls;         /* the LIST_BITs of the options to remove */
    struct set_header base; /* the version that the contents were made from */
};

static bool patch_open(struct request *request) {
    struct decoding decoding = body_decoding(&request->body);
    return set_job_open(request) && check_whole_body(request) &&
           body_collect(&request->body, &decoding);
}

static bool changes_options(const struct patch_job *job) {
    return job->changes.given || job->nulls;
}

/* A request that changes only options may give them in the query, and have no body. */
static bool read_patch(struct request *request, struct patch *patch) {
    struct patch_job *job = request->state;
    struct options *options = &request->options;
    struct buffer *body = &request->body.collected;
    enum option_id add, remove;
    if ((body->size && !options_from_json(options, body)) ||
        !options_choose(options, OPT_ADD, OPT_ADD_BASE64, false, &add) ||
        !options_choose(options, OPT_REMOVE, OPT_REMOVE_BASE64, false, &remove) ||
        !check_labels(options, add == OPTION_COUNT ? OPT_ADD : add) ||
        !read_list_options(options, &job->changes, &job->nulls))
        return false;
    *patch = (struct patch){.remove = remove == OPTION_COUNT ? NULL : options->of[remove].list,
                            .add = add == OPTION_COUNT ? NULL : options->of[add].list,
                            .labels = options->of[OPT_LABELS].list};
    return patch->add || patch->remove || changes_options(job) ||
           refuse(&request->scope, PROBLEM_REQUEST,
                  "The request needs `add`, `remove` or an option to change, as in "
                  "{\"add\":[\"word\"]} or {\"ignore_case\":true}.");
}

/* ---- The next version ---- */

static bool derive_options(struct request *request, const struct set_contents *last) {
    struct patch_job *job = request->state;
    struct scope *scope = &request->scope;
    struct list_options options = set_options_of(last);
    list_options_drop(&options, job->nulls);
    list_options_update(&options, &job->changes);
    if (check_list_options(scope, &options))
        return list_options_encode(scope, &options, &job->set.contents.lists[SET_OPTIONS]);
    size_t told = strlen(scope->detail);
    if (last->header.has_options)
        (void)snprintf(scope->detail + told, sizeof scope->detail - told,
                       " The set's stored options count too; null removes one.");
    return false;
}

/* Makes and compiles the next version, from the one in the folder. */
static bool derive(struct request *request) {
    struct patch_job *job = request->state;
    struct scope *scope = &request->scope;
    struct set_contents last, *next = &job->set.contents;
    struct stored_set set;
    set_contents_free(scope, next);
    if (!set_open(scope, request->service->store->folder, &job->set.name, &set))
        return false;
    job->base = set.header;
    bool done = set_load(scope, &set, &last) && derive_options(request, &last) &&
                patch_apply(scope, job->patch, &last, next);
    set_close(&set);
    set_contents_free(scope, &last);
    if (done)
        set_describe(next, next->header.is_base64);
    return done && compile_set_contents(request);
}

static bool write_answer(struct request *request) {
    const struct patch_job *job = request->state;
    struct answer *answer = &request->reply.answer;
    if (!warn_of_set_contents(request))
        return false;
    write_set_summary(answer, &job->set.name, job->patch->size);
    json_number_field(answer, "added", job->patch->added);
    json_number_field(answer, "removed", job->patch->removed);
    reply_end_object(&request->reply, request->body.intake.decoder.name, 0);
    return !request->scope.problem;
}

/* The work is done before the lock is taken, so that other sets can change meanwhile. If another
 * replica came first, it is done again under the lock, where it cannot lose twice. */
static bool change_in_place(struct request *request) {
    const struct patch_job *job = request->state;
    struct scope *scope = &request->scope;
    struct change change;
    bool is_derived = derive(request);
    /* Only under the lock is the folder sure to have the set, and its latest labels and options. */
    bool may_lag = scope->problem == PROBLEM_NOT_FOUND || scope->problem == PROBLEM_DAMAGED_SET ||
                   scope->problem == PROBLEM_REQUEST;
    if (!(is_derived || (may_lag && scope_forgive(scope))) || !begin_set_change(request, &change))
        return false;
    bool is_current =
        is_derived && change.old.state == SET_SOUND && set_is_same(&change.old.header, &job->base);
    bool done = (is_current || derive(request)) && write_answer(request) &&
                commit_set_change(request, &change);
    change_end(&change);
    return done;
}

/* ---- Taking turns ---- */

/* Whether its outcome stands or falls by itself. */
static bool goes_alone(const struct request *request) {
    return changes_options(request->state) || request->scope.is_strict ||
           request->headers.if_match.data || request->headers.if_none_match.data;
}

/* If the patches fail together, each is tried by itself, so that it hears only of its own fault. */
static bool change_together(struct request *request, struct queued_patch *own) {
    struct patch_job *job = request->state;
    struct scope *scope = &request->scope;
    patch_queue_gather(&request->service->store->patches, own);
    bool had_company = own->patch.next, done = change_in_place(request);
    patch_queue_part(own, done ? &job->set.contents.header : NULL, &job->set.compiled);
    if (done || !had_company || scope->problem == PROBLEM_BUSY || !scope_forgive(scope))
        return done;
    answer_free(&request->reply.answer);
    answer_init(&request->reply.answer, scope);
    return change_in_place(request);
}

static bool answer_as_done(struct request *request, struct queued_patch *own) {
    struct set_job *job = request->state;
    job->contents.header = own->header;
    job->compiled = own->compiled;
    kmp_matcher_retain(job->compiled.matcher);
    reply_set_tag(request, &own->header);
    return write_answer(request);
}

/* Patches of one set take turns, or all but one would do their work twice. `own` may be NULL. */
static bool take_turn(struct request *request, struct queued_patch *own) {
    struct set_job *job = request->state;
    struct scope *scope = &request->scope;
    struct latch latch;
    kmp_digest(&job->name, sizeof job->name, latch.key);
    if (!pace_blocking(scope) || !latch_enter(scope, &latch))
        return false;
    bool was_done = own && own->is_done;
    bool done = was_done || (own ? change_together(request, own) : change_in_place(request));
    latch_leave(scope, &latch);
    return was_done ? answer_as_done(request, own) : done;
}

static bool patch_finish(struct request *request) {
    struct patch_job *job = request->state;
    struct patch_queue *queue = &request->service->store->patches;
    struct patch patch;
    if (!read_patch(request, &patch))
        return false;
    job->patch = &patch;
    if (goes_alone(request))
        return take_turn(request, NULL);
    struct queued_patch *own = patch_queue_add(queue, &request->scope, &job->set.name, &patch);
    if (!own)
        return false;
    for (enum option_id id = OPT_ADD; id <= OPT_REMOVE_BASE64; id++)
        request->options.of[id].list = NULL;
    request->options.of[OPT_LABELS].list = NULL;
    job->patch = &own->patch;
    bool done = take_turn(request, own);
    patch_queue_leave(queue, own);
    return done;
}

const struct route patch_set_route = {
    "PATCH",    "/sets/",     LABEL_SET,    FOR_PATCH_SET, .state_size = sizeof(struct patch_job),
    patch_open, patch_finish, set_job_close};
