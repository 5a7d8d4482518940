#include "http/workers.h"

#include <sys/resource.h>
#include <unistd.h>

/* When cores are short, the threads that serve small requests go first. */
enum { WORKER_NICENESS = 5 };
#define WORKER_STACK (2 * MIB)

/* With the lock held. */
static void enqueue(struct workers *workers, struct task *task) {
    task->next = NULL;
    *(workers->first ? &workers->last->next : &workers->first) = task;
    workers->last = task;
}

static struct task *next_task(struct workers *workers, struct task *unfinished) {
    pthread_mutex_lock(&workers->lock);
    if (unfinished)
        enqueue(workers, unfinished);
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
    for (struct task *task = NULL; (task = next_task(workers, task));) {
        struct MHD_Connection *http = task->http;
        if (!task->run(task->user))
            continue;
        task = NULL;
        if (http)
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
    if (open && task->http)
        MHD_suspend_connection(task->http);
    if (open)
        enqueue(workers, task);
    pthread_mutex_unlock(&workers->lock);
    pthread_cond_signal(&workers->wake);
    return open;
}

struct disposal {
    struct task task;
    int file;
};

/* Emptying it matters if another descriptor outlives this one. */
static bool dispose(void *user) {
    struct disposal *disposal = user;
    (void)!ftruncate(disposal->file, 0);
    close(disposal->file);
    free(disposal);
    return true;
}

void workers_discard_file(struct workers *workers, int file) {
    struct disposal *disposal = malloc(sizeof *disposal);
    if (!disposal) {
        close(file);
        return;
    }
    *disposal = (struct disposal){{.run = dispose, .user = disposal}, file};
    if (!workers_submit(workers, &disposal->task))
        dispose(disposal);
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
