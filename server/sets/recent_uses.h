/* Which kmp_compile flags each set was lately searched with. It is only a hint, so a use may be
 * forgotten, and in exchange noting one takes no lock. */
#ifndef KMPD_SETS_RECENT_USES_H
#define KMPD_SETS_RECENT_USES_H

#include "sets/set_file.h"

enum { RECENT_USE_SLOTS = 4096, MAX_RECENT_USES = 4 };

struct recent_uses {
    atomic_uint_least64_t slots[RECENT_USE_SLOTS];
};

void recent_uses_note(struct recent_uses *uses, const struct set_name *name, unsigned flags);
/* Returns their number. Plain searches are not among them. */
size_t recent_uses_of(struct recent_uses *uses, const struct set_name *name,
                      unsigned flags[MAX_RECENT_USES]);

#endif
