/* A call on a stack of its own, which can stop anywhere and be resumed by any thread. */
#ifndef KMPD_WORK_FIBER_H
#define KMPD_WORK_FIBER_H

#include <stdbool.h>
#include <stddef.h>

struct fiber;

/* The call begins with the first fiber_resume. NULL if out of memory. */
struct fiber *fiber_new(void (*call)(void *user), void *user);
/* True if the call has returned, and false if it has only yielded. */
bool fiber_resume(struct fiber *fiber);
/* From within the call. */
void fiber_yield(struct fiber *fiber);
/* From within the call: how much of its stack is in use. */
size_t fiber_depth(const struct fiber *fiber);
/* From within the call: frees the pages that only deeper calls, now over, have used. */
void fiber_shrink(struct fiber *fiber);
/* After the call has returned. The thread keeps a few stacks for its next calls. */
void fiber_free(struct fiber *fiber);

#endif
