#include "work/scheduler.h"

#include <sys/resource.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/heap.h"
#include "work/fiber.h"

enum {
    FIRST_TURN_MICROS = 1000, /* other clients of the connection's thread wait this long */
    WORKER_TURN_MICROS = 10000,
    WORKER_NICENESS = 5 /* when cores are short, small requests go first */
};

/* A step that is set aside pays for its stack, and this much for calls that have returned. */
#define STACK_MARGIN (32 * KIB)
/* This many may keep more, which spares them the page faults of their next turn. */
#define ROOMY_STACKS 8

/* ---- Within a step ---- */

static bool is_wanted(const struct task *task) {
    return !task->is_cancelled || refuse(task->scope, PROBLEM_CLIENT_LEFT, "The client has left.");
}

static bool yield(struct task *task) {
    bool is_first = !task->stack_charge;
    if (!is_wanted(task) ||
        !scope_track(task->scope, &task->stack_charge, fiber_depth(task->fiber) + STACK_MARGIN))
        return false;
    if (atomic_fetch_add(&task->scheduler->set_aside, is_first) + is_first > ROOMY_STACKS)
        fiber_shrink(task->fiber);
    fiber_yield(task->fiber);
    return is_wanted(task);
}

bool pace(struct scope *scope) {
    return !scope->task || now_micros() < scope->task->turn_ends || yield(scope->task);
}

bool pace_blocking(struct scope *scope) {
    return scope->task && !scope->task->is_on_worker ? yield(scope->task) : pace(scope);
}

bool pace_bulk(struct scope *scope, uint64_t bytes) {
    return bytes <= SLICE_SIZE || pace_blocking(scope);
}

bool task_park(struct task *task) {
    task->is_parked = true;
    bool goes_on = yield(task);
    task->is_parked = false;
    return goes_on;
}

/* With the lock held. */
static struct latch *holder_of(const struct scheduler *scheduler, const struct latch *latch) {
    struct latch *held = LIST_FIRST(&scheduler->held);
    while (held && memcmp(held->key, latch->key, sizeof latch->key) != 0)
        held = LIST_NEXT(held, link);
    return held;
}

static bool try_to_enter(struct scheduler *scheduler, struct latch *latch) {
    pthread_mutex_lock(&scheduler->lock);
    bool is_free = !holder_of(scheduler, latch);
    if (is_free)
        LIST_INSERT_HEAD(&scheduler->held, latch, link);
    pthread_mutex_unlock(&scheduler->lock);
    return is_free;
}

bool latch_enter(struct scope *scope, struct latch *latch) {
    struct task *task = scope->task;
    bool goes_on = true;
    STAILQ_INIT(&latch->waiting);
    while (task && goes_on && !try_to_enter(task->scheduler, latch)) {
        task->awaited = latch;
        goes_on = yield(task);
        task->awaited = NULL;
    }
    return goes_on;
}

bool latch_is_awaited(struct scope *scope, struct latch *latch) {
    if (!scope->task)
        return false;
    struct scheduler *scheduler = scope->task->scheduler;
    pthread_mutex_lock(&scheduler->lock);
    const struct task *waiter = STAILQ_FIRST(&latch->waiting);
    while (waiter && waiter->is_cancelled)
        waiter = STAILQ_NEXT(waiter, link);
    pthread_mutex_unlock(&scheduler->lock);
    return waiter != NULL;
}

void latch_leave(struct scope *scope, struct latch *latch) {
    if (!scope->task)
        return;
    struct scheduler *scheduler = scope->task->scheduler;
    pthread_mutex_lock(&scheduler->lock);
    LIST_REMOVE(latch, link);
    if (!STAILQ_EMPTY(&latch->waiting))
        pthread_cond_broadcast(&scheduler->wake);
    STAILQ_CONCAT(&scheduler->ready, &latch->waiting);
    pthread_mutex_unlock(&scheduler->lock);
}

/* ---- Around a step ---- */

/* True if the step has ended. */
static bool give_turn(struct task *task, uint64_t micros) {
    uint64_t began = now_micros();
    task->turn_ends = began + micros;
    bool has_ended = fiber_resume(task->fiber);
    task->micros_run += now_micros() - began;
    return has_ended;
}

bool task_run(struct task *task, void (*step)(void *argument), void *argument) {
    if (!(task->fiber = fiber_new(step, argument)))
        return !refuse_out_of_memory(task->scope);
    task->scope->task = task;
    /* After a long step the next is likely to be long too, and leaves at its first pace. */
    bool has_ended = give_turn(task, task->was_long ? 0 : FIRST_TURN_MICROS);
    if (has_ended)
        task_collect(task);
    return has_ended;
}

void task_collect(struct task *task) {
    fiber_free(task->fiber);
    if (task->stack_charge)
        task->scheduler->set_aside--;
    scope_refund(task->scope, task->stack_charge);
    task->was_long = task->micros_run > FIRST_TURN_MICROS;
    task->fiber = NULL;
    task->scope->task = NULL;
    task->is_on_worker = false;
    task->micros_run = task->stack_charge = 0;
}

/* With the lock held. */
static void enqueue(struct scheduler *scheduler, struct task *task) {
    struct latch *holder = task->awaited ? holder_of(scheduler, task->awaited) : NULL;
    STAILQ_INSERT_TAIL(holder ? &holder->waiting : &scheduler->ready, task, link);
}

void task_send_away(struct task *task) {
    struct scheduler *scheduler = task->scheduler;
    task->is_on_worker = true;
    pthread_mutex_lock(&scheduler->lock);
    enqueue(scheduler, task);
    pthread_mutex_unlock(&scheduler->lock);
    pthread_cond_signal(&scheduler->wake);
}

static struct task *next_task(struct scheduler *scheduler, struct task *unfinished) {
    pthread_mutex_lock(&scheduler->lock);
    if (unfinished)
        enqueue(scheduler, unfinished);
    while (STAILQ_EMPTY(&scheduler->ready) && !scheduler->is_stopping)
        pthread_cond_wait(&scheduler->wake, &scheduler->lock);
    struct task *task = STAILQ_FIRST(&scheduler->ready);
    if (task)
        STAILQ_REMOVE_HEAD(&scheduler->ready, link);
    pthread_mutex_unlock(&scheduler->lock);
    return task;
}

static void *work(void *scheduler) {
    id_t thread = (id_t)gettid();
    setpriority(PRIO_PROCESS, thread, getpriority(PRIO_PROCESS, thread) + WORKER_NICENESS);
    pthread_setname_np(pthread_self(), "kmpd-worker");
    for (struct task *task = NULL; (task = next_task(scheduler, task));) {
        if (give_turn(task, WORKER_TURN_MICROS) || task->is_parked) {
            task->on_return(task->user);
            task = NULL;
        }
    }
    return NULL;
}

bool scheduler_start(struct scheduler *scheduler, size_t workers) {
    *scheduler = (struct scheduler){.lock = PTHREAD_MUTEX_INITIALIZER,
                                    .wake = PTHREAD_COND_INITIALIZER,
                                    .workers = array_new(workers, sizeof(pthread_t))};
    STAILQ_INIT(&scheduler->ready);
    while (scheduler->workers && scheduler->count < workers &&
           pthread_create(&scheduler->workers[scheduler->count], NULL, work, scheduler) == 0)
        scheduler->count++;
    return scheduler->count == workers && heap_start_trimmer();
}

void scheduler_stop(struct scheduler *scheduler) {
    if (!scheduler->workers)
        return;
    pthread_mutex_lock(&scheduler->lock);
    scheduler->is_stopping = true;
    pthread_cond_broadcast(&scheduler->wake);
    pthread_mutex_unlock(&scheduler->lock);
    for (size_t i = 0; i < scheduler->count; i++)
        pthread_join(scheduler->workers[i], NULL);
    free(scheduler->workers);
}
