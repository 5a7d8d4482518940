/* The recipes that each set was lately searched with, less its own options. It is only a hint, so a
 * use may be forgotten, and those with strings are not kept. Noting a known one takes no lock. */
#ifndef KMPD_SETS_RECENT_USES_H
#define KMPD_SETS_RECENT_USES_H

#include <pthread.h>

#include "sets/matchers.h"

enum { RECENT_USE_SLOTS = 4096, MAX_RECENT_USES = 4 };

/* It has no padding, so it can be hashed as bytes. */
struct use {
    uint32_t name_hash, flags, as_phrases, given;
    uint16_t number[LIST_OPTION_COUNT];
};

struct recent_uses {
    pthread_mutex_t lock;
    struct use_slot {
        atomic_uint_least64_t stamp; /* the use's hash, and the minute when it was last noted */
        struct use use;
    } slots[RECENT_USE_SLOTS];
};

void recent_uses_note(struct recent_uses *uses, const struct set_name *name,
                      const struct recipe *recipe);
/* Returns their number. Plain searches are not among them. */
size_t recent_uses_of(struct recent_uses *uses, const struct set_name *name,
                      struct recipe recipes[MAX_RECENT_USES]);

#endif
