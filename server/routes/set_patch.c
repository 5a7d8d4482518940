/* PATCH /sets/NAME */
#include "routes/dictionaries.h"
#include "routes/sets.h"
#include "sets/patch.h"

struct patch_job {
    struct set_job set;
    struct patch patch;
    struct set_header base; /* the version that the contents were made from */
};

static bool patch_open(struct request *request) {
    struct decoding decoding = body_decoding(&request->body);
    return set_job_open(request) && check_whole_body(request) &&
           body_collect(&request->body, &decoding);
}

static bool read_patch(struct request *request, struct patch *patch) {
    struct options *options = &request->options;
    enum option_id add, remove;
    if (!options_from_json(options, &request->body.collected) ||
        !options_choose(options, OPT_ADD, OPT_ADD_BASE64, false, &add) ||
        !options_choose(options, OPT_REMOVE, OPT_REMOVE_BASE64, false, &remove) ||
        !check_labels(options, add == OPTION_COUNT ? OPT_ADD : add))
        return false;
    *patch = (struct patch){.remove = remove == OPTION_COUNT ? NULL : options->of[remove].list,
                            .add = add == OPTION_COUNT ? NULL : options->of[add].list,
                            .labels = options->of[OPT_LABELS].list};
    return patch->add || patch->remove ||
           refuse(&request->scope, PROBLEM_REQUEST,
                  "The request needs `add` or `remove`, as in {\"add\":[\"word\"]}.");
}

/* Makes and compiles the next version, from the one in the folder. */
static bool derive(struct request *request) {
    struct patch_job *job = request->state;
    struct scope *scope = &request->scope;
    struct store *store = request->service->store;
    struct set_contents last, *next = &job->set.contents;
    struct stored_set set;
    set_contents_free(scope, next);
    kmp_matcher_release(job->set.compiled.matcher);
    job->set.compiled.matcher = NULL;
    if (!set_open(scope, store->folder, &job->set.name, &set))
        return false;
    job->base = set.header;
    bool done = set_load(scope, &set, &last) && patch_apply(scope, &job->patch, &last, next);
    set_close(&set);
    set_contents_free(scope, &last);
    return done && store_prepare(store, scope, &job->set.name, next, &job->set.compiled);
}

static bool write_answer(struct request *request) {
    const struct patch_job *job = request->state;
    struct answer *answer = &request->reply.answer;
    write_set_summary(answer, &job->set.name, job->set.contents.header.count);
    json_number_field(answer, "added", job->patch.added);
    json_number_field(answer, "removed", job->patch.removed);
    reply_end_object(&request->reply, request->body.decoder.name, 0);
    return !request->scope.problem;
}

/* The work is done before the lock is taken, so that other sets can change meanwhile. If another
 * replica came first, it is done again under the lock, where it cannot lose twice. */
static bool change_in_place(struct request *request) {
    const struct patch_job *job = request->state;
    struct scope *scope = &request->scope;
    struct change change;
    bool is_derived = derive(request);
    /* Only under the lock is the folder sure to have the set. */
    bool may_lag = scope->problem == PROBLEM_NOT_FOUND || scope->problem == PROBLEM_DAMAGED_SET;
    if (!(is_derived || (may_lag && scope_forgive(scope))) || !begin_set_change(request, &change))
        return false;
    bool is_current =
        is_derived && change.old.state == SET_SOUND && set_is_same(&change.old.header, &job->base);
    bool done = (is_current || derive(request)) && write_answer(request) &&
                commit_set_change(request, &change);
    change_end(&change);
    return done;
}

static bool patch_finish(struct request *request) {
    struct patch_job *job = request->state;
    struct scope *scope = &request->scope;
    /* Patches of one set take turns, or all but one would do their work twice. */
    struct latch latch;
    kmp_digest(&job->set.name, sizeof job->set.name, latch.key);
    if (!read_patch(request, &job->patch) || !pace_blocking(scope) || !latch_enter(scope, &latch))
        return false;
    bool done = change_in_place(request);
    latch_leave(scope, &latch);
    return done;
}

const struct route patch_set_route = {
    "PATCH",    "/sets/",     LABEL_SET,    FOR_PATCH_SET, .state_size = sizeof(struct patch_job),
    patch_open, patch_finish, set_job_close};
