#include <time.h>

#include "bench/bench.h"

enum { ROUNDS = 7, MAX_ENTRANTS = 4 };
#define SHORTEST_RUN 0.01

/* The thread's own time, so that other work on the machine counts for less. */
static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

static int compare_doubles(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double median(double *values, size_t count) {
    qsort(values, count, sizeof *values, compare_doubles);
    return values[count / 2];
}

static double time_run(struct entrant *entrant, void *compiled) {
    double start = now(), bytes = 0;
    do {
        entrant->tally = (struct tally){0};
        entrant->runner->scan(compiled, &entrant->job, &entrant->tally);
        bytes += (double)entrant->job.text.size;
    } while (now() - start < SHORTEST_RUN);
    return bytes / (now() - start) / 1e9;
}

void race(struct entrant *entrants, size_t count) {
    void *compiled[MAX_ENTRANTS];
    double rates[MAX_ENTRANTS][ROUNDS];
    CHECK(count <= MAX_ENTRANTS);
    for (size_t i = 0; i < count; i++) {
        double start = now();
        compiled[i] = entrants[i].compiled ? entrants[i].compiled
                                           : entrants[i].runner->compile(&entrants[i].job);
        entrants[i].compile_seconds = now() - start;
    }
    for (size_t round = 0; round < ROUNDS; round++)
        for (size_t i = 0; i < count; i++)
            rates[i][round] = time_run(&entrants[i], compiled[i]);
    for (size_t i = 0; i < count; i++) {
        entrants[i].rate = median(rates[i], ROUNDS);
        if (entrants[i].runner->bytes)
            entrants[i].bytes = entrants[i].runner->bytes(compiled[i]);
        if (!entrants[i].compiled)
            entrants[i].runner->free(compiled[i]);
    }
}
