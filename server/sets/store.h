/* Where sets are kept. Searches always read the folder. A kind of store decides who has the last
 * word on a change: the folder itself, or a database of which the folder is a copy. */
#ifndef KMPD_SETS_STORE_H
#define KMPD_SETS_STORE_H

#include "sets/folder.h"
#include "sets/list_cache.h"
#include "sets/patch_queue.h"
#include "sets/recent_uses.h"
#include "work/pace.h"

struct store {
    const struct store_kind *kind;
    void *self; /* the kind's own */
    const char *folder;
    uint64_t max_sets, max_sets_size;
    kmp_cache *matchers;
    uint64_t max_cache;
    struct list_cache *lists;
    struct overflow overflow;
    struct recent_uses uses;
    struct patch_queue patches;
    atomic_uint_least64_t writes; /* how often this replica has changed the folder */

    /* For a folder that can lag. */
    atomic_bool lacks_copy;            /* it has never yet been up to date, in this run or before */
    atomic_bool is_behind;             /* the last attempt to bring it up to date failed */
    atomic_uint_least64_t compared_at; /* now_micros when it was last known to be up to date */
};

/* A change of one set. From its beginning to its end, no replica changes any other. */
struct change {
    struct store *store;
    struct scope *scope;
    const struct set_name *name;
    struct set_summary old; /* the folder holds this version */
    struct latch latch;
    struct folder_lock lock;
};

/* What the sets other than the one being changed take. */
struct usage {
    uint64_t sets, bytes;
};

struct store_kind {
    /* Brings the folder up to date on one set, or on all if `name` is NULL. It is NULL itself if
     * the folder cannot lag. */
    bool (*refresh)(struct store *store, struct scope *scope, const struct set_name *name);
    /* Waits for other writers, and leaves the latest version of the set in the folder. */
    bool (*lock)(struct change *change);
    bool (*measure)(struct change *change, struct usage *others);
    /* Makes it durable. NULL removes the set. */
    bool (*commit)(struct change *change, const struct set_contents *contents);
    void (*unlock)(struct change *change);
};

extern const struct store_kind folder_store;

/* Once the folder, the limits and the matchers are set. `scope` lends its limits and its total. */
bool store_init(struct store *store, const struct scope *scope);

/* Opens the version that the folder holds. If it holds none, the store is asked first. */
bool store_open(struct store *store, struct scope *scope, const struct set_name *name,
                struct stored_set *set);
/* Brings the folder up to date as far as the store answers. `name` may be NULL for all. */
bool store_try_refresh(struct store *store, struct scope *scope, const struct set_name *name);

/* Gets a search its matcher, and notes the recipe for the set's next version. */
bool store_compile(struct store *store, struct scope *scope, const struct stored_set *set,
                   const struct recipe *recipe, struct compiled *compiled);
/* Compiles a version before it is published, so that no search has to wait for that: with its own
 * options, which gives `compiled`, and as the set was lately searched. The caller releases the
 * matcher, also after a failure. */
bool store_prepare(struct store *store, struct scope *scope, const struct set_name *name,
                   const struct set_contents *contents, struct compiled *compiled);

/* folder_write, in a way that watches notice. */
bool store_write(struct store *store, struct scope *scope, const struct folder_lock *lock,
                 const struct set_name *name, const struct set_contents *contents);

/* Tells a long request when it is worth opening its sets again. */
struct store_watch {
    uint64_t writes, looked_at;
};

/* Before the sets are opened. */
void store_watch_begin(const struct store *store, struct store_watch *watch);
/* True after any change that this replica has made since the last call, and also ten times a
 * second, since other daemons may share the folder. */
bool store_may_have_changed(const struct store *store, struct store_watch *watch);

/* The caller sets the first three members. End it only after success. */
bool change_begin(struct change *change);
/* Within the limits on sets. NULL removes the set. */
bool change_commit(struct change *change, const struct set_contents *contents);
void change_end(struct change *change);

#endif
