/* The engine benchmark: libkmp beside Vectorscan, memmem and a plain table DFA. */
#ifndef TESTS_BENCH_H
#define TESTS_BENCH_H

#include "check.h"
#include "kmp.h"
#include "random.h"

/* ---- texts.c ---- */

struct text {
    uint8_t *bytes;
    size_t size;
};

struct text text_read(const char *folder, const char *name);
struct text text_of_logs(size_t size);
struct text text_repeating(const char *unit, size_t size);
struct text text_fibonacci(size_t size);
struct text text_random(const char *letters, size_t size); /* NULL for all bytes */
/* Slices of the patterns that stop one byte short, each followed by a wrong byte. */
struct text text_of_near_misses(const kmp_list *patterns, size_t size);

kmp_list *patterns_one(const void *bytes, size_t size);
/* The rarest or the most common of 100 slices of the text. */
kmp_list *patterns_sampled(struct text text, size_t length, bool common);
/* `count` random lines of at least `shortest` bytes; all of them if there are no more. */
kmp_list *patterns_from_lines(struct text lines, size_t count, size_t shortest);
kmp_list *patterns_random(const char *letters, size_t count, size_t length);

/* ---- runners.c ---- */

struct job {
    const kmp_list *patterns;
    struct text text;
    size_t piece; /* 0 for 64 KiB */
    unsigned flags;
    bool lines, characters; /* libkmp options */
};

/* Every match is handed to the benchmark, which counts it and adds up where it ends. */
struct tally {
    uint64_t count, ends;
};

struct runner {
    const char *name;
    void *(*compile)(const struct job *job);
    void (*scan)(void *compiled, const struct job *job, struct tally *tally);
    void (*free)(void *compiled);
};

extern const struct runner run_libkmp, run_vectorscan, run_memmem, run_plain_dfa;
extern kmp_kernel bench_kernel;

/* ---- race.c ---- */

struct entrant {
    const struct runner *runner;
    struct job job;
    double rate; /* the result, in GB/s */
    struct tally tally;
};

/* Times the entrants in turn, round after round, and gives each its median. */
void race(struct entrant *entrants, size_t count);
double median_compile_seconds(const struct runner *runner, const struct job *job);

#endif
