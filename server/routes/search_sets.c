#include "routes/search_sets.h"

static bool open_if_match(struct request *request, const struct set_name *name,
                          struct stored_set *set) {
    if (!set_open(&request->scope, request->service->store->folder, name, set))
        return false;
    if (tag_is_listed(request->headers.if_match, set_tag_of(&set->header).text, false))
        return true;
    set_close(set);
    return refuse(&request->scope, PROBLEM_PRECONDITION,
                  "The set `%s` is no version that If-Match names. GET it for its ETag, or drop "
                  "If-Match.",
                  name->text);
}

/* Where the folder can lag, If-Match lets a client insist on the version that it has stored. */
static bool open_named_version(struct request *request, const struct set_name *name,
                               struct stored_set *set) {
    struct store *store = request->service->store;
    return open_if_match(request, name, set) ||
           (store->kind->refresh && scope_forgive(&request->scope) &&
            store->kind->refresh(store, &request->scope, name) &&
            open_if_match(request, name, set));
}

/* Puts a better reason in the place of "not found". */
static bool refuse_if_deleted(struct scope *scope, const struct set_name *name) {
    return scope->problem == PROBLEM_NOT_FOUND && scope_forgive(scope) &&
           refuse(scope, PROBLEM_REQUEST,
                  "The set `%s` has been deleted, so the stream cannot go on. Store it again, or "
                  "start a new stream without it.",
                  name->text);
}

static bool keeps_options(struct scope *scope, const struct set_version *old,
                          const struct set_header *header) {
    return old->is_phrases ||
           memcmp(old->header.parts[SET_OPTIONS].digest, header->parts[SET_OPTIONS].digest,
                  KMP_DIGEST_SIZE) == 0 ||
           refuse(scope, PROBLEM_REQUEST,
                  "The options of the set `%s` have changed, and a stream follows only its entries "
                  "and labels. Start a new stream.",
                  old->name.text);
}

/* If-Match is about the versions of the lists that a request begins with. */
bool set_version_open(struct request *request, struct set_version *version,
                      struct stored_set *set) {
    struct scope *scope = &request->scope;
    const struct option *of = request->options.of;
    bool goes_on = version->is_known || (of[OPT_CURSOR].given && of[OPT_FOLLOW_SET].number);
    if (!(request->headers.if_match.data && !version->is_phrases && !version->is_known
              ? open_named_version(request, &version->name, set)
              : store_open(request->service->store, scope, &version->name, set)))
        return goes_on && refuse_if_deleted(scope, &version->name);
    if (version->is_known && !keeps_options(scope, version, &set->header)) {
        set_close(set);
        return false;
    }
    version->header = set->header;
    version->is_known = true;
    return true;
}

bool set_version_check(struct request *request, const struct set_version *version,
                       bool *has_changed) {
    struct scope *scope = &request->scope;
    struct stored_set set;
    if (!version->is_known)
        return true;
    if (!set_open(scope, request->service->store->folder, &version->name, &set))
        return refuse_if_deleted(scope, &version->name);
    set_close(&set);
    *has_changed |= !set_is_same(&version->header, &set.header);
    return keeps_options(scope, version, &set.header);
}
