/* The folder of set files, which every search reads. Nothing about it is remembered, so daemons
 * that share it always agree. A file is never changed, only replaced, so an open one stays the same
 * version. `folder` is its path, or NULL if the server has none. */
#ifndef KMPD_SETS_FOLDER_H
#define KMPD_SETS_FOLDER_H

#include "base/buffer.h"
#include "sets/set_file.h"

/* ---- Reading: folder_reader.c ---- */

struct stored_set {
    const char *folder;
    struct set_name name;
    struct set_header header;
    int file;
};

/* Reads only the header. A missing set is PROBLEM_NOT_FOUND. Close it only after success. */
bool set_open(struct scope *scope, const char *folder, const struct set_name *name,
              struct stored_set *set);
void set_close(struct stored_set *set);
/* The caller frees the list, with list_free. */
kmp_list *set_load_part(struct scope *scope, const struct stored_set *set, enum set_part part);
/* The caller frees the contents, also after a failure. */
bool set_load(struct scope *scope, const struct stored_set *set, struct set_contents *contents);

enum set_state { SET_ABSENT, SET_DAMAGED, SET_SOUND };

struct set_summary {
    enum set_state state;
    struct set_header header; /* if it is sound */
};

/* Only small files are read to their end for this. */
bool set_inspect(struct scope *scope, const char *folder, const struct set_name *name,
                 struct set_summary *summary);

struct set_listing {
    struct set_name name;
    uint64_t file_size;
};

/* Fills an empty buffer with a struct set_listing for each set, by name. The caller frees it. */
bool folder_list(struct scope *scope, const char *folder, struct buffer *listings);

/* ---- Writing: folder_writer.c ---- */

struct folder_lock {
    const char *folder;
    int of_folder, of_file;
};

/* Makes the folder if need be, and waits for the lock that all writers take. */
bool folder_lock(struct scope *scope, const char *folder, struct folder_lock *lock);
void folder_unlock(const struct folder_lock *lock);
/* Replaces the set, or removes it if `contents` is NULL. Then the change is on disk. */
bool folder_write(struct scope *scope, const struct folder_lock *lock, const struct set_name *name,
                  const struct set_contents *contents);
/* For the start: removes what a crash has left, and logs the files that are damaged. */
void folder_check(struct scope *scope, const char *folder);

/* ---- For both ---- */

#define SET_SUFFIX ".kmpset"
/* A file that says which database the folder is a copy of. */
#define COPY_MARK ".database"

struct set_file_name {
    char text[sizeof(struct set_name) + sizeof SET_SUFFIX];
};

struct set_file_name set_file_name_of(const struct set_name *name);
/* Turns errno into a problem. */
bool refuse_folder_error(struct scope *scope, const char *folder, const char *action);

#endif
