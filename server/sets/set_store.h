/* The folder of stored sets. Nothing about it is remembered between requests, so daemons that share
 * it always agree. A file is never changed, only replaced, so an open one stays the same version.
 */
#ifndef KMPD_SETS_SET_STORE_H
#define KMPD_SETS_SET_STORE_H

#include "sets/set_file.h"

enum { MAX_SET_NAME = 64 };

struct set_name {
    char text[MAX_SET_NAME + 1];
};

bool set_name_parse(struct scope *scope, struct bytes text, struct set_name *name);

/* ---- Reading: set_reader.c ---- */

struct stored_set {
    struct set_name name;
    struct set_header header;
    int file;
};

/* Reads only the header. A missing set is PROBLEM_NOT_FOUND. Close it only after success. */
bool set_open(struct scope *scope, const struct set_name *name, struct stored_set *set);
/* The caller frees the list. */
kmp_list *set_load(struct scope *scope, const struct stored_set *set);
void set_close(struct stored_set *set);

/* Calls `visit` for each set's file, in no order, until it returns false. */
typedef bool set_visitor(void *user, const struct set_name *name, uint64_t file_size);
bool set_each(struct scope *scope, set_visitor *visit, void *user);

/* Its header, and whether it is sound. Only small files are read to their end for this. */
bool set_inspect(struct scope *scope, const struct set_name *name, struct set_header *header,
                 enum problem *fault);

/* ---- Writing: set_writer.c ---- */

/* Waits for the folder's lock, which all writers take. Closing the descriptor releases it. */
int set_lock(struct scope *scope);
/* When these return true, the change is on disk. Both need the lock. */
bool set_write(struct scope *scope, int folder, const struct set_name *name,
               const struct set_header *header, const kmp_list *patterns);
bool set_remove(struct scope *scope, int folder, const struct set_name *name);

/* ---- For both ---- */

#define SET_SUFFIX ".kmpset"
/* Turns errno into a problem. */
bool refuse_store_error(struct scope *scope, const char *action);

#endif
