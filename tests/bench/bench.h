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

extern const char *text_folder;

struct text text_new(size_t size);
/* A file that make_texts.sh wrote. It is read once and kept. */
struct text text_named(const char *name);
struct text text_start(struct text text, size_t size);
struct text text_of_logs(size_t size);
struct text text_repeating(const char *unit, size_t size);
struct text text_fibonacci(size_t size);
struct text text_random(const char *letters, size_t size); /* NULL for all bytes */
/* Slices of the patterns that stop one byte short, each followed by a wrong byte. */
struct text text_of_near_misses(const kmp_list *patterns, size_t size);

kmp_list *patterns_one(const void *bytes, size_t size);
kmp_list *patterns_literal(const char *pattern);
/* The rarest or the most common of 100 slices of the text. */
kmp_list *patterns_sampled(struct text text, size_t length, bool common);
/* `count` random lines of at least `shortest` bytes; all of them if there are no more. */
kmp_list *patterns_from_lines(struct text lines, size_t count, size_t shortest);
kmp_list *patterns_random(const char *letters, size_t count, size_t length);

/* ---- made_up.c ---- */

enum { MILLION = 1000000 };
enum item_kind { ITEM_NONE, ITEM_NAME, ITEM_DOMAIN, ITEM_DIGEST, ITEM_HAN_WORD };

kmp_list *patterns_made_up(enum item_kind kind, size_t count);
/* Each line has a domain and a digest. Those of the kind `listed` are now and then on the list. */
struct text text_of_proxy_log(const kmp_list *list, enum item_kind listed, size_t size);

/* ---- runners.c ---- */

struct job {
    const kmp_list *patterns;
    struct text text;
    size_t piece; /* 0 for 64 KiB */
    unsigned flags;
    bool lines, characters; /* libkmp options */
    const kmp_text *texts;  /* `text` cut up, for the runners that search each part by itself */
    size_t text_count;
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
    uint64_t (*bytes)(const void *compiled); /* may be NULL */
};

extern const struct runner run_libkmp, run_vectorscan, run_memmem, run_plain_dfa;
/* These take the job's `texts`. */
extern const struct runner run_libkmp_each, run_libkmp_many, run_vectorscan_each;
extern kmp_kernel bench_kernel;

/* ---- race.c ---- */

struct entrant {
    const struct runner *runner;
    struct job job;
    void *compiled; /* NULL, or what the runner compiled for an earlier race; the caller frees it */
    /* The results. */
    double rate; /* GB/s */
    double compile_seconds;
    uint64_t bytes;
    struct tally tally;
};

/* Times the entrants in turn, round after round, and gives each its median. */
void race(struct entrant *entrants, size_t count);

/* ---- engine.c ---- */

void heading(const char *title, const char *columns);
/* Whether the command line asks for this row of the section that is running. */
bool row_is_wanted(const char *name);
/* Counts a target, and gives the words that mark a miss. */
const char *verdict(bool met);
/* Races libkmp against a peer, and a third runner if there is one, and prints the row. Returns the
 * ratio, or 0 if the row is not wanted. Frees the patterns. */
double row(const char *name, kmp_list *patterns, struct job job, const struct runner *peer,
           const struct runner *third, double target);

/* ---- The sections: usual.c, hostile.c, millions.c, loose.c and short.c ---- */

/* Races libkmp with an option against itself without. A target of 0 is none. */
void option_row(const char *name, struct job plain, struct job with, double target);

void bench_single(void), bench_dna(void), bench_lists(void), bench_kinds(void), bench_options(void);
void bench_periodic(void), bench_hostile(void), bench_extremes(void), bench_leftmost(void);
void bench_compiling(void), bench_millions(void), bench_scaling(void), bench_loose(void);
void bench_short(void), bench_short_options(void);

#endif
