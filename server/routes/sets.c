/* GET /sets, and GET and DELETE /sets/NAME */
#include "routes/sets.h"

#include "base/buffer.h"
#include "base/warnings.h"
#include "routes/dictionaries.h"
#include "routes/list_advice.h"
#include "routes/recipe.h"

bool set_job_open(struct request *request) {
    struct set_job *job = request->state;
    return may_use_sets(request) &&
           set_name_parse(&request->scope, bytes_of(request->path + strlen("/sets/")), &job->name);
}

void set_job_close(void *state) {
    struct set_job *job = state;
    for (enum set_part part = 0; part < SET_PARTS; part++)
        kmp_list_free(job->contents.lists[part]);
    kmp_matcher_release(job->compiled.matcher);
}

bool check_whole_body(struct request *request) {
    return !request->headers.content_range.data ||
           refuse(&request->scope, PROBLEM_REQUEST,
                  "Content-Range says that this is only a part, and an upload cannot be resumed. "
                  "Send the whole list (with curl, drop -C), or PATCH the set to add to it.");
}

void write_set_summary(struct answer *answer, const struct set_name *name, uint64_t size) {
    answer_format(answer, "{\"name\":\"%s\",\"size\":%lu", name->text, size);
}

/* `tag` is NULL if there is no such set, and empty if its file is damaged. */
static bool holds_if_match(struct request *request, const char *tag) {
    struct bytes wanted = request->headers.if_match;
    return !wanted.data || (tag && tag_is_listed(wanted, tag, false)) ||
           refuse(&request->scope, PROBLEM_PRECONDITION,
                  "The set %s. GET it for its ETag, or drop If-Match.",
                  tag ? "is not the version that If-Match names" : "does not exist");
}

void reply_set_tag(struct request *request, const struct set_header *header) {
    struct set_job *job = request->state;
    job->tag = set_tag_of(header);
    reply_header(&request->reply, "ETag", job->tag.text);
}

/* ---- GET /sets ---- */

static bool write_listings(struct request *request, struct set_listing *sets, size_t count) {
    struct answer *answer = &request->reply.answer;
    size_t listed = 0, damaged = 0;
    answer_text(answer, "{\"sets\":[");
    for (size_t i = 0; i < count; i++) {
        struct set_summary summary;
        if (!set_inspect(&request->scope, request->service->store->folder, &sets[i].name,
                         &summary) ||
            !pace(&request->scope))
            return false;
        if (summary.state == SET_SOUND) {
            answer_text(answer, listed++ ? "," : "");
            write_set_summary(answer, &sets[i].name, summary.header.count);
            answer_text(answer, "}");
        } else if (summary.state == SET_DAMAGED) {
            sets[damaged++] = sets[i];
        }
    }
    for (size_t i = 0; i < damaged; i++)
        answer_format(answer, "%s\"%s\"", i ? "," : "],\"damaged\":[", sets[i].name.text);
    answer_text(answer, "]}\n");
    return true;
}

static bool sets_list(struct request *request) {
    struct scope *scope = &request->scope;
    struct store *store = request->service->store;
    struct buffer listings = {0};
    bool done = pace_blocking(scope) && store_try_refresh(store, scope, NULL) &&
                folder_list(scope, store->folder, &listings) &&
                write_listings(request, (struct set_listing *)listings.data,
                               listings.size / sizeof(struct set_listing));
    buffer_free(scope, &listings);
    return done;
}

/* ---- GET /sets/NAME ---- */

static void write_list(struct answer *answer, const char *field, const kmp_list *list,
                       bool is_base64) {
    json_field(answer, field);
    answer_text(answer, "[");
    for (size_t i = 0; i < kmp_list_count(list) && !answer->scope->problem; i++) {
        answer_text(answer, i ? "," : "");
        write_entry(answer, list_entry(list, i), is_base64);
    }
    answer_text(answer, "]");
}

static bool write_set(struct request *request, const struct stored_set *set) {
    struct set_contents *contents = &((struct set_job *)request->state)->contents;
    struct answer *answer = &request->reply.answer;
    if (!set_load(&request->scope, set, contents))
        return false;
    write_set_summary(answer, &set->name, set->header.count);
    struct list_options options = set_options_of(contents);
    write_list_options(answer, &options);
    write_list(answer, set->header.is_base64 ? "patterns_base64" : "patterns",
               contents->lists[SET_PATTERNS], set->header.is_base64);
    if (set->header.has_labels)
        write_list(answer, "labels", contents->lists[SET_LABELS], false);
    answer_text(answer, "}\n");
    return true;
}

static bool set_get(struct request *request) {
    struct set_job *job = request->state;
    struct scope *scope = &request->scope;
    struct store *store = request->service->store;
    struct stored_set set;
    if (!pace_blocking(scope) || !store_try_refresh(store, scope, &job->name) ||
        !store_open(store, scope, &job->name, &set))
        return false;
    reply_set_tag(request, &set.header);
    bool is_known = tag_is_listed(request->headers.if_none_match, job->tag.text, true);
    if (is_known) {
        request->reply.status = STATUS_NOT_MODIFIED;
        request->reply.type = NULL;
    }
    bool done = holds_if_match(request, job->tag.text) && (is_known || write_set(request, &set));
    set_close(&set);
    return done;
}

/* ---- Changes ---- */

static bool meets_preconditions(struct request *request, const struct set_summary *old) {
    struct set_tag tag = old->state == SET_SOUND ? set_tag_of(&old->header) : (struct set_tag){""};
    bool exists = old->state != SET_ABSENT;
    return holds_if_match(request, exists ? tag.text : NULL) &&
           (!exists || !tag_is_listed(request->headers.if_none_match, tag.text, true) ||
            refuse(&request->scope, PROBLEM_PRECONDITION,
                   "The set exists, in a version that If-None-Match names. Drop that header to "
                   "change it."));
}

bool compile_set_contents(struct request *request) {
    struct set_job *job = request->state;
    kmp_matcher_release(job->compiled.matcher);
    job->compiled = (struct compiled){0};
    return store_prepare(request->service->store, &request->scope, &job->name, &job->contents,
                         &job->compiled);
}

bool warn_of_set_contents(struct request *request) {
    const struct set_job *job = request->state;
    /* The entries may be secrets, so none is shown. */
    if (!advise_on_list(&request->scope, "the set", job->compiled.matcher, &(struct recipe){0},
                        false))
        return false;
    return !job->compiled.lacks_room ||
           scope_warn(&request->scope,
                      "Compiled, the set takes %lu bytes, and the cache has no room for that, so "
                      "every search will compile it again. Raise max-cache, which is %lu.",
                      kmp_matcher_read(job->compiled.matcher, KMP_MATCHER_MEMORY),
                      request->service->store->max_cache);
}

bool begin_set_change(struct request *request, struct change *change) {
    const struct set_job *job = request->state;
    *change = (struct change){request->service->store, &request->scope, .name = &job->name};
    if (!change_begin(change))
        return false;
    if (meets_preconditions(request, &change->old))
        return true;
    change_end(change);
    return false;
}

bool commit_set_change(struct request *request, struct change *change) {
    const struct set_job *job = request->state;
    if (!answer_close(&request->reply.answer) || !change_commit(change, &job->contents))
        return false;
    reply_set_tag(request, &job->contents.header);
    request->reply.status = change->old.state == SET_ABSENT ? STATUS_CREATED : STATUS_OK;
    return true;
}

static bool set_delete(struct request *request) {
    struct change change;
    if (!begin_set_change(request, &change))
        return false;
    bool done = change.old.state == SET_ABSENT
                    ? refuse(&request->scope, PROBLEM_NOT_FOUND,
                             "There is no set `%s`. GET /sets lists them.", change.name->text)
                    : change_commit(&change, NULL);
    change_end(&change);
    request->reply.status = STATUS_NO_CONTENT;
    request->reply.type = NULL;
    return done;
}

#define OF_ONE_SET                                                                                 \
    LABEL_SET, .state_size = sizeof(struct set_job), .close = set_job_close, .open = set_job_open
const struct route list_sets_route = {"GET", "/sets", LABEL_SETS, .open = may_use_sets, sets_list};
const struct route get_set_route = {"GET", "/sets/", OF_ONE_SET, set_get};
const struct route delete_set_route = {"DELETE", "/sets/", OF_ONE_SET, set_delete};
