/* Threads for slow work. A connection thread serves many clients, so it must never be held up. */
#ifndef KMPD_WORKERS_H
#define KMPD_WORKERS_H

#include <microhttpd.h>
#include <pthread.h>

#include "base.h"

struct task {
    struct MHD_Connection *http; /* may be NULL */
    bool (*run)(void *user);     /* false to go to the back of the queue and run again */
    void *user;
    struct task *next;
};

struct workers {
    pthread_mutex_t lock;
    pthread_cond_t wake;
    struct task *first, *last;
    pthread_t *threads;
    size_t count;
    bool closed;
};

#define WORKERS_INITIALIZER                                                                        \
    { .lock = PTHREAD_MUTEX_INITIALIZER, .wake = PTHREAD_COND_INITIALIZER }

bool workers_start(struct workers *workers, size_t count);
/* Suspends the task's connection until it has run. False once the workers are stopping. */
bool workers_submit(struct workers *workers, struct task *task);
/* Empties and closes a file in the background. That takes half a second for 4 GiB. */
void workers_discard_file(struct workers *workers, int file);
/* Runs what is queued first, so that no connection stays suspended. */
void workers_stop(struct workers *workers);

#endif
