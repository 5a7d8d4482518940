#include "base/heap.h"

#include <malloc.h>
#include <pthread.h>
#include <stdatomic.h>
#include <unistd.h>

#include "base/clock.h"

/* Less than this is not counted, so that small requests share no counter. */
#define WORTH_NOTING (32 * KIB)
#define LARGE_BLOCK (256 * KIB)
#define MOST_UNTRIMMED (16 * MIB)

enum {
    PAUSE_MICROS = 200000,
    PAUSE_FACTOR = 50, /* trimming holds a heap's lock, so a pause is this many times as long */
    IDLE_MICROS = 20   /* reading the clocks takes about so long */
};

static atomic_uint_least64_t untrimmed;

static void trim_heaps(void) {
    untrimmed = 0;
    malloc_trim(0);
}

void heap_note_freed(uint64_t bytes) {
    if (bytes >= WORTH_NOTING)
        untrimmed += bytes;
}

void heap_make_room(uint64_t bytes) {
    if (bytes >= LARGE_BLOCK && untrimmed > MOST_UNTRIMMED)
        trim_heaps();
}

static void *trim_after_work(void *unused) {
    pthread_setname_np(pthread_self(), "kmpd-trimmer");
    for (uint64_t work_before = 0, cost = 0;;) {
        usleep((useconds_t)min_u64(max_u64(PAUSE_MICROS, cost * PAUSE_FACTOR), MICROS_PER_SECOND));
        uint64_t own = micros_of(CLOCK_THREAD_CPUTIME_ID);
        uint64_t work = minus_or_zero(micros_of(CLOCK_PROCESS_CPUTIME_ID), own);
        if (work > work_before + IDLE_MICROS) {
            trim_heaps();
            work_before = work;
        }
        cost = micros_of(CLOCK_THREAD_CPUTIME_ID) - own;
    }
    return unused;
}

bool heap_start_trimmer(void) {
    pthread_t thread;
    return pthread_create(&thread, NULL, trim_after_work, NULL) == 0 && pthread_detach(thread) == 0;
}
