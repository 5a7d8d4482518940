#include "database/copy.h"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include "base/buffer.h"
#include "base/files.h"
#include "base/log.h"
#include "database/standby.h"

enum { CLAIM_MILLIS = 2, MAX_IDENTITY = 24 };

static bool try_to_claim(struct copy *copy, enum role role, const struct set_name *name) {
    bool is_free = true;
    pthread_mutex_lock(&copy->lock);
    for (enum role other = 0; other < ROLES; other++)
        is_free = is_free && strcmp(copy->claimed[other].text, name->text) != 0;
    if (is_free)
        copy->claimed[role] = *name;
    pthread_mutex_unlock(&copy->lock);
    return is_free;
}

bool copy_claim(struct copy *copy, enum role role, struct scope *scope,
                const struct set_name *name) {
    while (!try_to_claim(copy, role, name)) {
        if (role == FOLLOWER || !pace_blocking(scope))
            return false;
        poll(NULL, 0, CLAIM_MILLIS);
    }
    return true;
}

void copy_release(struct copy *copy, enum role role) {
    pthread_mutex_lock(&copy->lock);
    copy->claimed[role].text[0] = '\0';
    pthread_mutex_unlock(&copy->lock);
}

/* ---- Until a folder is marked as this database's copy, its files may be the only ones. ---- */

struct mark {
    char path[PATH_MAX + sizeof COPY_MARK], identity[MAX_IDENTITY];
};

static bool is_marked(const struct copy *copy, enum role role, struct mark *mark) {
    char found[MAX_IDENTITY] = "";
    (void)snprintf(mark->path, sizeof mark->path, "%s/" COPY_MARK, copy->store->folder);
    (void)snprintf(mark->identity, MAX_IDENTITY, "%lu", copy->sessions[role].identity);
    int file = open(mark->path, O_RDONLY | O_CLOEXEC);
    if (file >= 0) {
        read_all(file, found, sizeof found - 1);
        close(file);
    }
    return strcmp(found, mark->identity) == 0;
}

bool copy_was_made(const char *folder) {
    char path[PATH_MAX + sizeof COPY_MARK];
    (void)snprintf(path, sizeof path, "%s/" COPY_MARK, folder);
    return access(path, F_OK) == 0;
}

static bool mark_as_copy(struct copy *copy, enum role role, struct scope *scope) {
    struct mark mark;
    if (is_marked(copy, role, &mark))
        return true;
    if (!standby_note_position(&copy->sessions[role], scope, copy->store->folder))
        return false;
    int file = make_folders(copy->store->folder)
                   ? open(mark.path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0640)
                   : -1;
    bool done = (file >= 0 && write_all(file, mark.identity, strlen(mark.identity))) ||
                refuse_folder_error(scope, copy->store->folder, "mark the folder as a copy");
    if (file >= 0)
        close(file);
    return done;
}

/* Renames the set's file, if it has one, to a name that is no set's. */
static bool set_aside(const struct copy *copy, struct scope *scope, const struct set_name *name,
                      const char *ending, const char *reason) {
    const char *folder = copy->store->folder;
    char from[PATH_MAX + sizeof(struct set_file_name)], to[sizeof from + MAX_IDENTITY];
    (void)snprintf(from, sizeof from, "%s/%s", folder, set_file_name_of(name).text);
    (void)snprintf(to, sizeof to, "%s.%s", from, ending);
    if (access(from, F_OK) != 0 || access(to, F_OK) == 0)
        return true;
    if (rename(from, to) != 0)
        return refuse_folder_error(scope, folder, "set a file aside");
    log_error("the set %s %s; its file is kept as %s", name->text, reason, to);
    return true;
}

bool copy_write(const struct copy *copy, struct scope *scope, const struct set_name *name,
                const struct set_contents *contents) {
    struct folder_lock lock;
    if (!folder_lock(scope, copy->store->folder, &lock))
        return false;
    bool done = store_write(copy->store, scope, &lock, name, contents);
    folder_unlock(&lock);
    return done;
}

static bool overrule(struct copy *copy, enum role role, struct scope *scope,
                     const struct set_name *name, const struct set_contents *contents) {
    struct mark mark;
    return standby_note_position(&copy->sessions[role], scope, copy->store->folder) &&
           (is_marked(copy, role, &mark) ||
            set_aside(copy, scope, name, mark.identity, "differs from the database's")) &&
           copy_write(copy, scope, name, contents);
}

/* ---- One set ---- */

static bool is_copied(const struct record *record, const struct set_summary *local) {
    if (record->state == RECORD_STORED)
        return local->state == SET_SOUND && set_is_same(&record->header, &local->header);
    return record->state != RECORD_UNREADABLE && local->state == SET_ABSENT;
}

/* A list that cannot be compiled here is copied all the same: its searches then get the reason,
 * where the old version would give them wrong answers. */
static bool download(struct copy *copy, enum role role, struct scope *scope,
                     const struct record *record) {
    struct session *session = &copy->sessions[role];
    struct set_contents contents;
    struct compiled compiled = {0};
    uint64_t charged = scope->memory.used;
    bool done = tables_load(session, scope, record, &contents);
    if (role != CHANGES)
        tables_roll_back(session, scope);
    done = done &&
           (store_prepare(copy->store, scope, &record->name, &contents, &compiled) ||
            scope_forgive(scope)) &&
           overrule(copy, role, scope, &record->name, &contents);
    kmp_matcher_release(compiled.matcher);
    set_contents_free(scope, &contents);
    scope_refund(scope, minus_or_zero(scope->memory.used, charged));
    return done;
}

bool copy_catch_up(struct copy *copy, enum role role, struct scope *scope,
                   const struct set_name *name) {
    struct record record;
    struct set_summary local;
    if (!tables_find(&copy->sessions[role], scope, name, &record) ||
        !set_inspect(scope, copy->store->folder, name, &local))
        return false;
    bool done = record.state == RECORD_NONE || is_copied(&record, &local);
    if (!done && (record.state == RECORD_DELETED || record.state == RECORD_TOO_NEW))
        done = overrule(copy, role, scope, name, NULL);
    else if (!done)
        done = download(copy, role, scope, &record);
    /* Its old version has gone from the copy, and the other sets are followed as ever. */
    return done && (record.state != RECORD_TOO_NEW || role == FOLLOWER ||
                    refuse(scope, PROBLEM_DAMAGED_SET,
                           "The set `%s` was stored by a later release of kmpd. Upgrade this "
                           "replica.",
                           name->text));
}

static bool fetch(struct copy *copy, enum role role, struct scope *scope,
                  const struct set_name *name) {
    return tables_begin_reading(&copy->sessions[role], scope) &&
           copy_catch_up(copy, role, scope, name);
}

/* The limits on sets do not apply, since nothing may be lost. */
static bool upload(struct copy *copy, enum role role, struct scope *scope,
                   const struct set_name *name) {
    struct session *session = &copy->sessions[role];
    struct set_contents contents = {0};
    struct stored_set set;
    struct record record;
    bool done = set_open(scope, copy->store->folder, name, &set);
    if (done) {
        done = set_load(scope, &set, &contents);
        set_close(&set);
    }
    done =
        done && tables_begin_writing(session, scope) && tables_find(session, scope, name, &record);
    if (done && record.state == RECORD_NONE &&
        (done = tables_store(session, scope, name, &contents) && tables_commit(session, scope)))
        log_error("the database lacked the set %s, and now has this folder's", name->text);
    set_contents_free(scope, &contents);
    if (scope->problem == PROBLEM_DAMAGED_SET)
        return scope_forgive(scope) && set_aside(copy, scope, name, "damaged", "is damaged");
    tables_roll_back(session, scope);
    /* Another replica may have stored another version first. */
    return done && fetch(copy, role, scope, name);
}

static bool settle(struct copy *copy, enum role role, struct scope *scope,
                   const struct set_name *name, bool is_unknown) {
    if (!copy_claim(copy, role, scope, name))
        return false;
    bool done = (is_unknown ? upload : fetch)(copy, role, scope, name);
    tables_roll_back(&copy->sessions[role], scope);
    copy_release(copy, role);
    return done;
}

bool copy_refresh(struct copy *copy, enum role role, struct scope *scope,
                  const struct set_name *name) {
    return settle(copy, role, scope, name, false);
}

/* ---- All sets ---- */

static bool list_records(struct copy *copy, enum role role, struct scope *scope,
                         struct buffer *records) {
    struct session *session = &copy->sessions[role];
    struct buffer listings = {0}, names = {0};
    bool going = folder_list(scope, copy->store->folder, &listings);
    const struct set_listing *sets = (const struct set_listing *)listings.data;
    for (size_t i = 0; going && i < listings.size / sizeof *sets; i++)
        going =
            buffer_append(scope, &names, ",", i > 0, SIZE_MAX) &&
            buffer_append(scope, &names, sets[i].name.text, strlen(sets[i].name.text), SIZE_MAX);
    going = going && tables_begin_reading(session, scope) &&
            tables_list(session, scope, (struct bytes){names.data, names.size}, records);
    tables_roll_back(session, scope);
    if (going)
        session->server->is_silent = false;
    buffer_free(scope, &listings);
    buffer_free(scope, &names);
    return going;
}

/* By its header alone, which is cheap enough to do for all sets every time. */
static bool seems_copied(const struct copy *copy, const struct scope *scope,
                         const struct record *record) {
    struct scope trial = {.limits = scope->limits};
    struct stored_set set;
    if (!set_open(&trial, copy->store->folder, &record->name, &set))
        return trial.problem == PROBLEM_NOT_FOUND &&
               is_copied(record, &(struct set_summary){.state = SET_ABSENT});
    set_close(&set);
    return is_copied(record, &(struct set_summary){SET_SOUND, set.header});
}

bool copy_refresh_all(struct copy *copy, enum role role, struct scope *scope, bool *has_skipped) {
    struct buffer listed = {0};
    struct scope failure = {0};
    bool going = list_records(copy, role, scope, &listed);
    const struct record *records = (const struct record *)listed.data;
    *has_skipped = false;
    for (size_t i = 0; going && i < listed.size / sizeof *records; i++) {
        if (seems_copied(copy, scope, &records[i]) ||
            settle(copy, role, scope, &records[i].name, records[i].state == RECORD_NONE))
            continue;
        *has_skipped |= !scope->problem;
        scope_note(&failure, scope->problem, "%s", scope->detail);
        going = copy->sessions[role].connection && scope_forgive(scope);
    }
    buffer_free(scope, &listed);
    if (failure.problem)
        return refuse(scope, failure.problem, "%s", failure.detail);
    if (!going || *has_skipped)
        return going;
    copy->store->lacks_copy = false;
    return mark_as_copy(copy, role, scope);
}
