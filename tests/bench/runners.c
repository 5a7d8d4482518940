#include <hs/hs.h>

#include "bench/bench.h"

kmp_kernel bench_kernel;

static size_t piece_size(const struct job *job) {
    return job->piece ? job->piece : 64 * KIB;
}

/* ---- libkmp ---- */

static void *libkmp_compile(const struct job *job) {
    kmp_matcher *matcher;
    CHECK(kmp_compile(job->patterns, job->flags, NULL, NULL, &matcher) == KMP_OK);
    return matcher;
}

static uint64_t libkmp_bytes(const void *matcher) {
    return kmp_matcher_read(matcher, KMP_MATCHER_MEMORY);
}

static bool libkmp_found(void *user, const kmp_match *matches, const kmp_place *places,
                         size_t count) {
    (void)places;
    struct tally *tally = user;
    uint64_t ends = 0;
    for (size_t i = 0; i < count; i++)
        ends += matches[i].end;
    tally->ends += ends;
    tally->count += count;
    return true;
}

static kmp_stream *libkmp_open(void *matcher, const struct job *job, struct tally *tally) {
    kmp_stream *stream;
    CHECK(kmp_stream_open(matcher, libkmp_found, tally, &stream) == KMP_OK);
    CHECK(kmp_stream_set(stream, KMP_KERNEL, bench_kernel) == KMP_OK);
    CHECK(kmp_stream_set(stream, KMP_LINES, job->lines) == KMP_OK);
    CHECK(kmp_stream_set(stream, KMP_UNIT, job->characters ? KMP_UNIT_CHAR : KMP_UNIT_BYTE) ==
          KMP_OK);
    return stream;
}

static void libkmp_scan(void *matcher, const struct job *job, struct tally *tally) {
    kmp_stream *stream = libkmp_open(matcher, job, tally);
    struct text text = job->text;
    for (size_t at = 0, piece = piece_size(job); at < text.size; at += piece)
        kmp_stream_feed(stream, text.bytes + at, min_u64(piece, text.size - at));
    CHECK(kmp_stream_finish(stream) == KMP_OK);
    kmp_stream_close(stream);
}

static void libkmp_scan_each(void *matcher, const struct job *job, struct tally *tally) {
    kmp_stream *stream = libkmp_open(matcher, job, tally);
    for (const kmp_text *text = job->texts; text < job->texts + job->text_count; text++) {
        kmp_stream_reset(stream);
        kmp_stream_feed(stream, text->bytes, text->size);
        CHECK(kmp_stream_finish(stream) == KMP_OK);
    }
    kmp_stream_close(stream);
}

static bool libkmp_at_text(void *user, size_t index) {
    (void)user, (void)index;
    return true;
}

static void libkmp_scan_many(void *matcher, const struct job *job, struct tally *tally) {
    enum { TEXTS_PER_CALL = 1000 };
    kmp_stream *stream = libkmp_open(matcher, job, tally);
    for (size_t i = 0; i < job->text_count; i += TEXTS_PER_CALL)
        CHECK(kmp_stream_search_many(stream, job->texts + i,
                                     min_u64(job->text_count - i, TEXTS_PER_CALL), libkmp_at_text,
                                     libkmp_at_text) == KMP_OK);
    kmp_stream_close(stream);
}

static void libkmp_free(void *matcher) {
    kmp_matcher_release(matcher);
}

const struct runner run_libkmp = {"libkmp", libkmp_compile, libkmp_scan, libkmp_free, libkmp_bytes};
const struct runner run_libkmp_each = {"libkmp", libkmp_compile, libkmp_scan_each, libkmp_free,
                                       NULL};
const struct runner run_libkmp_many = {"libkmp", libkmp_compile, libkmp_scan_many, libkmp_free,
                                       NULL};

/* ---- Vectorscan: streaming, and in block mode for texts by themselves ---- */

struct vectorscan {
    hs_database_t *database;
    hs_scratch_t *scratch;
};

/* Debian's x86 build holds a runtime for each CPU, and would pick the best that this one has. */
__attribute__((weak)) __typeof__(hs_scan) avx2_hs_scan;
__attribute__((weak)) __typeof__(hs_open_stream) avx2_hs_open_stream;
__attribute__((weak)) __typeof__(hs_scan_stream) avx2_hs_scan_stream;
__attribute__((weak)) __typeof__(hs_close_stream) avx2_hs_close_stream;

/* With `avx2`, both sides run as they would on a CPU that has no more. */
static bool is_held_to_avx2(void) {
    return bench_kernel == KMP_KERNEL_AVX2 && avx2_hs_scan_stream;
}

#define RUNTIME(name) (is_held_to_avx2() ? avx2_##name : (name))

static void *vectorscan_compile(const struct job *job) {
    size_t count = kmp_list_count(job->patterns);
    const char **patterns = zeroed(count, sizeof *patterns);
    size_t *sizes = zeroed(count, sizeof *sizes);
    unsigned *ids = zeroed(count, sizeof *ids), *flags = zeroed(count, sizeof *flags);
    for (unsigned i = 0; i < count; i++) {
        patterns[i] = kmp_list_get(job->patterns, i, &sizes[i]);
        ids[i] = i;
    }
    struct vectorscan *scan = zeroed(1, sizeof *scan);
    hs_compile_error_t *error;
    hs_platform_info_t platform;
    CHECK(hs_populate_platform(&platform) == HS_SUCCESS);
    if (is_held_to_avx2())
        platform.cpu_features = HS_CPU_FEATURES_AVX2;
    CHECK(hs_compile_lit_multi(patterns, flags, ids, sizes, (unsigned)count,
                               job->texts ? HS_MODE_BLOCK : HS_MODE_STREAM, &platform,
                               &scan->database, &error) == HS_SUCCESS);
    CHECK(hs_alloc_scratch(scan->database, &scan->scratch) == HS_SUCCESS);
    free(patterns);
    free(sizes);
    free(ids);
    free(flags);
    return scan;
}

static NEVER_INLINE int found_one(unsigned id, unsigned long long start, unsigned long long end,
                                  unsigned flags, void *user) {
    (void)id, (void)start, (void)flags;
    struct tally *tally = user;
    tally->count++;
    tally->ends += end;
    return 0;
}

static void vectorscan_scan(void *compiled, const struct job *job, struct tally *tally) {
    const struct vectorscan *scan = compiled;
    hs_stream_t *stream;
    CHECK(RUNTIME(hs_open_stream)(scan->database, 0, &stream) == HS_SUCCESS);
    for (size_t at = 0, piece = piece_size(job); at < job->text.size; at += piece)
        CHECK(RUNTIME(hs_scan_stream)(stream, (const char *)job->text.bytes + at,
                                      (unsigned)min_u64(piece, job->text.size - at), 0,
                                      scan->scratch, found_one, tally) == HS_SUCCESS);
    CHECK(RUNTIME(hs_close_stream)(stream, scan->scratch, found_one, tally) == HS_SUCCESS);
}

static void vectorscan_scan_each(void *compiled, const struct job *job, struct tally *tally) {
    const struct vectorscan *scan = compiled;
    __typeof__(hs_scan) *scan_block = RUNTIME(hs_scan);
    for (const kmp_text *text = job->texts; text < job->texts + job->text_count; text++)
        CHECK(scan_block(scan->database, text->bytes, (unsigned)text->size, 0, scan->scratch,
                         found_one, tally) == HS_SUCCESS);
}

static void vectorscan_free(void *compiled) {
    struct vectorscan *scan = compiled;
    hs_free_scratch(scan->scratch);
    hs_free_database(scan->database);
    free(scan);
}

static uint64_t vectorscan_bytes(const void *compiled) {
    size_t bytes;
    CHECK(hs_database_size(((const struct vectorscan *)compiled)->database, &bytes) == HS_SUCCESS);
    return bytes;
}

const struct runner run_vectorscan = {"Vectorscan", vectorscan_compile, vectorscan_scan,
                                      vectorscan_free, vectorscan_bytes};
const struct runner run_vectorscan_each = {"Vectorscan", vectorscan_compile, vectorscan_scan_each,
                                           vectorscan_free, NULL};

/* ---- glibc memmem, on the whole text since it cannot stream ---- */

static void *memmem_compile(const struct job *job) {
    (void)job;
    return NULL;
}

static void memmem_scan(void *compiled, const struct job *job, struct tally *tally) {
    (void)compiled;
    size_t size;
    const void *pattern = kmp_list_get(job->patterns, 0, &size);
    const uint8_t *text = job->text.bytes, *end = text + job->text.size;
    for (const uint8_t *at = text; (at = memmem(at, (size_t)(end - at), pattern, size)); at++)
        found_one(0, 0, (size_t)(at - text) + size, 0, tally);
}

const struct runner run_memmem = {"memmem", memmem_compile, memmem_scan, free, NULL};

/* ---- A plain DFA: 256 columns, premultiplied states, one step per byte ---- */

struct dfa {
    uint32_t *next;
    uint32_t *ending; /* how many patterns end in each state */
    uint32_t state;
    uint64_t offset;
};

static void dfa_resolve(struct dfa *dfa, size_t states) {
    uint32_t *queue = zeroed(states, sizeof *queue), *fallback = zeroed(states, sizeof *fallback);
    for (size_t head = 0, tail = 1; head < tail; head++) {
        uint32_t state = queue[head], back = fallback[state / 256];
        dfa->ending[state / 256] += dfa->ending[back / 256];
        for (uint32_t byte = 0; byte < 256; byte++) {
            uint32_t *edge = &dfa->next[state + byte], other = state ? dfa->next[back + byte] : 0;
            if (*edge) {
                fallback[*edge / 256] = other;
                queue[tail++] = *edge;
            } else {
                *edge = other;
            }
        }
    }
    free(queue);
    free(fallback);
}

static void *dfa_compile(const struct job *job) {
    size_t count = kmp_list_count(job->patterns), room = 1, size;
    for (size_t i = 0; i < count && kmp_list_get(job->patterns, i, &size); i++)
        room += size;
    struct dfa *dfa = zeroed(1, sizeof *dfa);
    dfa->next = zeroed(room * 256, sizeof *dfa->next);
    dfa->ending = zeroed(room, sizeof *dfa->ending);
    uint32_t states = 1;
    for (size_t i = 0; i < count; i++) {
        const uint8_t *pattern = kmp_list_get(job->patterns, i, &size);
        uint32_t state = 0;
        for (size_t at = 0; at < size; state = dfa->next[state + pattern[at++]])
            if (!dfa->next[state + pattern[at]])
                dfa->next[state + pattern[at]] = 256 * states++;
        dfa->ending[state / 256]++;
    }
    dfa_resolve(dfa, states);
    return dfa;
}

static NEVER_INLINE void dfa_feed(struct dfa *dfa, const uint8_t *text, size_t size,
                                  struct tally *tally) {
    const uint32_t *next = dfa->next, *ending = dfa->ending;
    uint32_t state = dfa->state;
    for (size_t i = 0; i < size; i++) {
        state = next[state + text[i]];
        for (uint32_t left = ending[state / 256]; left; left--)
            found_one(0, 0, dfa->offset + i + 1, 0, tally);
    }
    dfa->state = state;
    dfa->offset += size;
}

static void dfa_scan(void *compiled, const struct job *job, struct tally *tally) {
    struct dfa dfa = *(struct dfa *)compiled;
    struct text text = job->text;
    for (size_t at = 0, piece = piece_size(job); at < text.size; at += piece)
        dfa_feed(&dfa, text.bytes + at, min_u64(piece, text.size - at), tally);
}

static void dfa_free(void *compiled) {
    struct dfa *dfa = compiled;
    free(dfa->next);
    free(dfa->ending);
    free(dfa);
}

const struct runner run_plain_dfa = {"plain DFA", dfa_compile, dfa_scan, dfa_free, NULL};
