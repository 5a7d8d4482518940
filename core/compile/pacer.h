/* Lets the caller of a long compilation have a word, and stop it. */
#ifndef KMP_PACER_H
#define KMP_PACER_H

#include "base.h"
#include "kmp.h"

/* A unit of work is about a byte of a key, or a state: from 1 to 100 ns. */
enum { WORK_PER_CALL = 32 * 1024 };

struct pacer {
    kmp_pace_fn *on_pace; /* may be NULL */
    void *user;
    uint64_t work; /* since the last call */
    bool has_stopped;
};

/* Counts work. Once this is false it stays so. */
static inline bool pacer_allows(struct pacer *pacer, uint64_t work) {
    if (UNLIKELY((pacer->work += work) >= WORK_PER_CALL) && !pacer->has_stopped) {
        pacer->work = 0;
        pacer->has_stopped = pacer->on_pace && !pacer->on_pace(pacer->user);
    }
    return !pacer->has_stopped;
}

static inline kmp_status pacer_status(struct pacer *pacer, uint64_t work) {
    return pacer_allows(pacer, work) ? KMP_OK : KMP_ERR_STOPPED;
}

#endif
