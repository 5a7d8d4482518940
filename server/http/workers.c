#include "http/workers.h"

#include <sys/resource.h>
#include <unistd.h>

/* When cores are short, the threads that serve small requests go first. */
enum { WORKER_NICENESS = 5 };
#define WORKER_STACK (2 * MIB)

static struct task *take_task(struct workers *workers) {
    pthread_mutex_lock(&workers->lock);
    while (!workers->first && !workers->closed)
        pthread_cond_wait(&workers->wake, &workers->lock);
    struct task *task = workers->first;
    if (task)
        workers->first = task->next;
    pthread_mutex_unlock(&workers->lock);
    return task;
}

static void *work(void *workers) {
    id_t thread = (id_t)gettid();
    setpriority(PRIO_PROCESS, thread, getpriority(PRIO_PROCESS, thread) + WORKER_NICENESS);
    pthread_setname_np(pthread_self(), "kmpd-worker");
    for (struct task *task; (task = take_task(workers));) {
        struct MHD_Connection *http = task->http;
        task->run(task->user);
        MHD_resume_connection(http);
    }
    return NULL;
}

bool workers_start(struct workers *workers, size_t count) {
    pthread_attr_t attributes;
    workers->threads = array_new(count, sizeof *workers->threads);
    if (!workers->threads || pthread_attr_init(&attributes) != 0)
        return false;
    pthread_attr_setstacksize(&attributes, WORKER_STACK);
    while (workers->count < count &&
           pthread_create(&workers->threads[workers->count], &attributes, work, workers) == 0)
        workers->count++;
    pthread_attr_destroy(&attributes);
    return workers->count == count;
}

bool workers_submit(struct workers *workers, struct task *task) {
    pthread_mutex_lock(&workers->lock);
    bool open = !workers->closed;
    if (open) {
        MHD_suspend_connection(task->http);
        task->next = NULL;
        *(workers->first ? &workers->last->next : &workers->first) = task;
        workers->last = task;
    }
    pthread_mutex_unlock(&workers->lock);
    pthread_cond_signal(&workers->wake);
    return open;
}

void workers_stop(struct workers *workers) {
    pthread_mutex_lock(&workers->lock);
    workers->closed = true;
    pthread_cond_broadcast(&workers->wake);
    pthread_mutex_unlock(&workers->lock);
    for (size_t i = 0; i < workers->count; i++)
        pthread_join(workers->threads[i], NULL);
    free(workers->threads);
}
