#include <time.h>

#include "bench/bench.h"

enum { ROUNDS = 7, COMPILE_ROUNDS = 3, MAX_ENTRANTS = 4 };
#define SHORTEST_RUN 0.01

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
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
    for (size_t i = 0; i < count; i++)
        compiled[i] = entrants[i].runner->compile(&entrants[i].job);
    for (size_t round = 0; round < ROUNDS; round++)
        for (size_t i = 0; i < count; i++)
            rates[i][round] = time_run(&entrants[i], compiled[i]);
    for (size_t i = 0; i < count; i++) {
        entrants[i].rate = median(rates[i], ROUNDS);
        entrants[i].runner->free(compiled[i]);
    }
}

double median_compile_seconds(const struct runner *runner, const struct job *job) {
    double seconds[COMPILE_ROUNDS];
    for (size_t round = 0; round < COMPILE_ROUNDS; round++) {
        double start = now();
        void *compiled = runner->compile(job);
        seconds[round] = now() - start;
        runner->free(compiled);
    }
    return median(seconds, COMPILE_ROUNDS);
}
