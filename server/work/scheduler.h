/* The one place that decides what runs where. A step begins on the thread that serves its
 * connection. If it outlasts a short turn there, it goes on among the workers, in turns too. */
#ifndef KMPD_WORK_SCHEDULER_H
#define KMPD_WORK_SCHEDULER_H

#include <pthread.h>

#include "work/pace.h"

struct scheduler {
    pthread_mutex_t lock;
    pthread_cond_t wake;
    struct task_queue ready;
    LIST_HEAD(, latch) held;
    pthread_t *workers;
    size_t count;
    atomic_size_t set_aside; /* steps that have yielded and not ended */
    bool is_stopping;
};

/* It also starts the trimmer of base/heap.h. */
bool scheduler_start(struct scheduler *scheduler, size_t workers);
/* No step may be under way. */
void scheduler_stop(struct scheduler *scheduler);

/* The steps of one request, one at a time. Its owner sets the first four members. */
struct task {
    struct scheduler *scheduler;
    struct scope *scope;
    /* Called on a worker when the step has parked or ended there. For the latter, the owner
     * then calls task_collect. */
    void (*on_return)(void *user);
    void *user;
    atomic_bool is_cancelled; /* the step fails at its next pace */

    struct fiber *fiber; /* while a step is under way */
    struct latch *awaited;
    STAILQ_ENTRY(task) link;
    bool is_on_worker, is_parked, was_long;
    uint64_t turn_ends, micros_run, stack_charge;
};

/* True if the step has ended here and now. If it could not begin, the scope says why. */
bool task_run(struct task *task, void (*step)(void *argument), void *argument);
/* From within a step: stops it until its owner sends it away again. It fails as pace does. */
bool task_park(struct task *task);
/* Lets the workers go on with a step that task_run did not end, or that has parked. */
void task_send_away(struct task *task);
void task_collect(struct task *task);

#endif
