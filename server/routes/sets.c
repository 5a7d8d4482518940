/* /sets and /sets/NAME */
#include <unistd.h>

#include "routes/routes.h"
#include "sets/matchers.h"
#include "sets/pattern_lines.h"
#include "sets/set_store.h"
#include "work/pace.h"

enum { TAG_BYTES = 16 };

struct tag {
    char text[2 * TAG_BYTES + sizeof "\"-base64\""];
};

struct set_job {
    struct set_name name;
    struct tag tag;
    struct pattern_lines lines;
    struct compiled compiled;
};

static struct tag tag_of(const struct set_header *header) {
    struct tag tag;
    (void)snprintf(tag.text, sizeof tag.text, "\"%016lx%016lx%s\"", get_le(header->digest, 8),
                   get_le(header->digest + 8, 8), header->is_base64 ? "-base64" : "");
    return tag;
}

static void write_summary(struct answer *answer, const struct set_name *name, uint64_t size) {
    answer_format(answer, "{\"name\":\"%s\",\"size\":%lu", name->text, size);
}

static bool open_named(struct request *request) {
    struct set_job *job = request->state;
    return may_use_sets(request) &&
           set_name_parse(&request->scope, bytes_of(request->path + strlen("/sets/")), &job->name);
}

static void close_job(void *state) {
    struct set_job *job = state;
    kmp_list_free(job->lines.patterns);
    kmp_matcher_release(job->compiled.matcher);
}

/* ---- GET /sets ---- */

static bool collect_name(void *user, const struct set_name *name, uint64_t file_size) {
    (void)file_size;
    struct request *request = user;
    return buffer_append(&request->scope, &request->body.collected, name, sizeof *name, SIZE_MAX);
}

static int compare_names(const void *left, const void *right) {
    return strcmp(((const struct set_name *)left)->text, ((const struct set_name *)right)->text);
}

static bool sets_list(struct request *request) {
    struct answer *answer = &request->reply.answer;
    if (!pace_blocking(&request->scope) || !set_each(&request->scope, collect_name, request))
        return false;
    struct set_name *names = (struct set_name *)request->body.collected.data;
    size_t count = request->body.collected.size / sizeof *names, listed = 0, damaged = 0;
    if (count)
        qsort(names, count, sizeof *names, compare_names);
    answer_text(answer, "{\"sets\":[");
    for (size_t i = 0; i < count; i++) {
        struct set_header header;
        enum problem fault;
        if (!set_inspect(&request->scope, &names[i], &header, &fault))
            return false;
        /* One that is too large to read within max-memory has shown a sound header. */
        if (!fault || fault == PROBLEM_TOO_LARGE) {
            answer_text(answer, listed++ ? "," : "");
            write_summary(answer, &names[i], header.count);
            answer_text(answer, "}");
        } else if (fault != PROBLEM_NOT_FOUND) {
            names[damaged++] = names[i];
        }
    }
    for (size_t i = 0; i < damaged; i++)
        answer_format(answer, "%s\"%s\"", i ? "," : "],\"damaged\":[", names[i].text);
    answer_text(answer, "]}\n");
    return true;
}

/* ---- GET /sets/NAME ---- */

/* `tag` is NULL if there is no such set, and empty if its file is damaged. */
static bool meets_if_match(struct request *request, const char *tag) {
    struct bytes wanted = request->headers.if_match;
    return !wanted.data || (tag && tag_is_listed(wanted, tag, false)) ||
           refuse(&request->scope, PROBLEM_PRECONDITION,
                  "The set %s. GET it for its ETag, or drop If-Match.",
                  tag ? "is not the version that If-Match names" : "does not exist");
}

static bool write_set(struct request *request, const struct stored_set *set) {
    struct set_job *job = request->state;
    struct answer *answer = &request->reply.answer;
    const kmp_list *patterns = job->lines.patterns = set_load(&request->scope, set);
    if (!patterns)
        return false;
    write_summary(answer, &set->name, kmp_list_count(patterns));
    answer_text(answer, set->header.is_base64 ? ",\"patterns_base64\":[" : ",\"patterns\":[");
    for (size_t i = 0; i < kmp_list_count(patterns); i++) {
        struct bytes pattern = list_entry(patterns, i);
        struct json_text text;
        json_text_begin(&text, answer, set->header.is_base64);
        json_text_write(&text, pattern.data, pattern.size);
        json_text_end(&text);
        answer_text(answer, i + 1 < kmp_list_count(patterns) ? "," : "]}\n");
    }
    return true;
}

static bool set_get(struct request *request) {
    struct set_job *job = request->state;
    struct stored_set set;
    if (!pace_blocking(&request->scope) || !set_open(&request->scope, &job->name, &set))
        return false;
    job->tag = tag_of(&set.header);
    reply_header(&request->reply, "ETag", job->tag.text);
    bool is_known = tag_is_listed(request->headers.if_none_match, job->tag.text, true);
    if (is_known) {
        request->reply.status = STATUS_NOT_MODIFIED;
        request->reply.type = NULL;
    }
    bool done = meets_if_match(request, job->tag.text) && (is_known || write_set(request, &set));
    set_close(&set);
    return done;
}

/* ---- PUT and DELETE /sets/NAME ---- */

/* With the lock held, so that nothing changes between the check and the write. */
static bool meets_preconditions(struct request *request, bool *exists) {
    const struct set_job *job = request->state;
    struct set_header header;
    enum problem fault;
    if (!set_inspect(&request->scope, &job->name, &header, &fault))
        return false;
    *exists = fault != PROBLEM_NOT_FOUND;
    struct tag tag = fault && fault != PROBLEM_TOO_LARGE ? (struct tag){""} : tag_of(&header);
    return meets_if_match(request, *exists ? tag.text : NULL) &&
           (!*exists || !tag_is_listed(request->headers.if_none_match, tag.text, true) ||
            refuse(&request->scope, PROBLEM_PRECONDITION,
                   "The set exists, in a version that If-None-Match names. Drop that header to "
                   "change it."));
}

/* Writes the set, or removes it if `patterns` is NULL. */
static bool change_set(struct request *request, const struct set_header *header,
                       const kmp_list *patterns, bool *existed) {
    const struct set_job *job = request->state;
    struct scope *scope = &request->scope;
    /* A request that waits for the lock holds a thread, so only one at a time may. */
    struct gate gate = {.key = "the folder of sets"};
    if (!gate_enter(scope, &gate))
        return false;
    int folder = set_lock(scope);
    bool done = folder >= 0 && meets_preconditions(request, existed) &&
                (patterns ? set_write(scope, folder, &job->name, header, patterns)
                          : !*existed || set_remove(scope, folder, &job->name));
    if (folder >= 0)
        close(folder);
    gate_leave(scope, &gate);
    return done;
}

static bool open_put(struct request *request) {
    struct decoding decoding = body_decoding(&request->body);
    /* Split as bytes, a UTF-16 list would be stored as garbage. So its mark always counts. */
    decoding.binary_by_default = false;
    return open_named(request) && body_collect(&request->body, &decoding);
}

static const kmp_list *read_list(struct request *request, bool *is_base64) {
    struct set_job *job = request->state;
    struct decoding decoding = body_decoding(&request->body);
    if (body_form(&request->body) == FORM_JSON) {
        enum option_id source;
        if (!options_from_json(&request->options, &request->body.collected) ||
            !options_choose(&request->options, OPT_PATTERNS, OPT_PATTERNS_BASE64, true, &source))
            return NULL;
        if (request->options.of[OPT_ENCODING].given && !decoding.option.data) {
            scope_note(&request->scope, PROBLEM_REQUEST,
                       "`encoding` speaks of the whole body here. Give it in the query.");
            return NULL;
        }
        *is_base64 = source == OPT_PATTERNS_BASE64;
        return request->options.of[source].list;
    }
    bool allow_binary =
        decoding.option.data ? decoding_is_declared_binary(&decoding) : decoding.binary_by_default;
    struct bytes text = {request->body.collected.data, request->body.collected.size};
    if (!read_pattern_lines(&request->scope, text, allow_binary, &job->lines))
        return NULL;
    *is_base64 = job->lines.is_binary;
    return job->lines.patterns;
}

static bool set_put(struct request *request) {
    struct set_job *job = request->state;
    bool is_base64, existed;
    if (!pace_blocking(&request->scope))
        return false;
    const kmp_list *patterns = read_list(request, &is_base64);
    if (!patterns ||
        !compile_list(&request->scope, request->service->cache, patterns, 0, &job->compiled))
        return false;
    struct set_header header = set_header_for(patterns, is_base64);
    /* The answer is made first, so that nothing can fail once the set has changed. */
    write_summary(&request->reply.answer, &job->name, header.count);
    reply_end_object(&request->reply, request->body.decoder.name,
                     job->lines.warnings | quirks_of_text(&request->body.decoder.quirks));
    if (!answer_close(&request->reply.answer) || !change_set(request, &header, patterns, &existed))
        return false;
    job->tag = tag_of(&header);
    reply_header(&request->reply, "ETag", job->tag.text);
    request->reply.status = existed ? STATUS_OK : STATUS_CREATED;
    return true;
}

static bool set_delete(struct request *request) {
    const struct set_job *job = request->state;
    bool existed;
    if (!pace_blocking(&request->scope) || !change_set(request, NULL, NULL, &existed))
        return false;
    request->reply.status = STATUS_NO_CONTENT;
    request->reply.type = NULL;
    return existed || refuse(&request->scope, PROBLEM_NOT_FOUND,
                             "There is no set `%s`. GET /sets lists them.", job->name.text);
}

#define OF_ONE_SET LABEL_SET, .state_size = sizeof(struct set_job), .close = close_job
const struct route list_sets_route = {"GET", "/sets", LABEL_SETS, .open = may_use_sets, sets_list};
const struct route put_set_route = {
    "PUT", "/sets/", OF_ONE_SET, .options = FOR_PUT_SET, .open = open_put, set_put};
const struct route get_set_route = {"GET", "/sets/", OF_ONE_SET, .open = open_named, set_get};
const struct route delete_set_route = {"DELETE", "/sets/", OF_ONE_SET, .open = open_named,
                                       set_delete};
