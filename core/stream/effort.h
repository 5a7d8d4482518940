/* The work of judging. Occurrences are judged one by one, and a list can make many end at every
 * byte. So the steps are counted, and a stream that needs too many for its text is refused. */
#ifndef KMP_EFFORT_H
#define KMP_EFFORT_H

#include "base.h"
#include "kmp.h"

enum {
    FREE_STEPS = 1 << 24,
    STEPS_PER_BYTE = 64,
    STEPS_PER_MATCH = 4, /* that is delivered, since the caller asked for it */
    STEPS_BETWEEN_CHECKS = 1 << 16
};

struct effort {
    uint64_t steps, earned_steps, checked_steps;
    kmp_pace_fn *on_pace; /* may be NULL */
    void *user;
    kmp_status status; /* an error stops every stage that judges */
};

static inline void effort_fail(struct effort *effort, kmp_status status) {
    if (effort->status == KMP_OK)
        effort->status = status;
}

static inline void effort_check(struct effort *effort) {
    effort->checked_steps = effort->steps;
    if (effort->steps > FREE_STEPS + effort->earned_steps)
        effort_fail(effort, KMP_ERR_TOO_DENSE);
    if (effort->status == KMP_OK && effort->on_pace && !effort->on_pace(effort->user))
        effort->status = KMP_ERR_STOPPED;
}

/* False if the work must stop. */
static inline bool effort_spend(struct effort *effort, uint64_t steps) {
    effort->steps += steps;
    if (UNLIKELY(effort->steps - effort->checked_steps >= STEPS_BETWEEN_CHECKS))
        effort_check(effort);
    return effort->status == KMP_OK;
}

/* The free steps are given once and not for each text, or many short texts would multiply them. */
static inline void effort_reset(struct effort *effort) {
    if (effort->status == KMP_ERR_TOO_DENSE)
        effort->steps = effort->earned_steps = effort->checked_steps = 0;
    effort->status = KMP_OK;
}

#endif
