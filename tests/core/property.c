#include "core/property.h"

#include <signal.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base.h"
#include "check.h"
#include "core/force_compact.h"
#include "core/setup.h"

enum { GUARDED_SIZE = 4096 * 1024, GUARD = 64 * 1024 };

struct run {
    const struct oracle *oracle;
    kmp_kernel kernel;
    bool resumable;
    struct setup setup;
    kmp_stream *stream;
    size_t counted;   /* by earlier streams */
    size_t delivered; /* by this one */
    size_t written;
};

/* A copy of the piece that touches an unreadable page, at its end or at its start. */
static uint8_t *against_guard(const uint8_t *piece, size_t size, bool at_end) {
    static uint8_t *area;
    if (!area) {
        area = mmap(NULL, GUARDED_SIZE + 2 * GUARD, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        CHECK(area != MAP_FAILED &&
              mprotect(area + GUARD, GUARDED_SIZE, PROT_READ | PROT_WRITE) == 0);
    }
    CHECK(size <= GUARDED_SIZE);
    return memcpy(area + GUARD + (at_end ? GUARDED_SIZE - size : 0), piece, size);
}

static void check_place(const struct oracle *oracle, const struct expected_match *expected,
                        const kmp_place *place) {
    const struct scenario *scenario = oracle->scenario;
    if (scenario->lines) {
        CHECK(place->line == oracle->lines[expected->start]);
        CHECK(place->column == oracle->columns[expected->start]);
    }
    if (scenario->context >= 0) {
        CHECK(place->before == oracle_before(oracle, expected->start));
        CHECK(place->length == expected->end - expected->start);
        CHECK(place->after == oracle_after(oracle, expected->end));
        CHECK(memcmp(place->text, scenario->text + expected->start - place->before,
                     place->before + place->length + place->after) == 0);
    }
}

static bool check_matches(void *user, const kmp_match *matches, const kmp_place *places,
                          size_t count) {
    struct run *run = user;
    const struct oracle *oracle = run->oracle;
    CHECK(count > 0 && run->counted + run->delivered + count <= oracle->count);
    CHECK((places != NULL) == (oracle->scenario->lines || oracle->scenario->context >= 0));
    for (size_t i = 0; i < count; i++) {
        const struct expected_match *expected = &oracle->matches[run->counted + run->delivered++];
        CHECK(matches[i].start == oracle->units[expected->start]);
        CHECK(matches[i].end == oracle->units[expected->end]);
        CHECK(matches[i].pattern == expected->pattern);
        if (places)
            check_place(oracle, expected, &places[i]);
    }
    return true;
}

static bool check_text(void *user, const void *bytes, size_t size) {
    struct run *run = user;
    CHECK(run->written + size <= run->oracle->replaced_size);
    CHECK(memcmp(bytes, run->oracle->replaced + run->written, size) == 0);
    run->written += size;
    return true;
}

static bool rewrite(void *user, uint32_t pattern, kmp_rewrite *parts) {
    const kmp_list *list = ((struct run *)user)->oracle->scenario->replacements;
    *parts = (kmp_rewrite){.before = "(", .before_size = 1, .keeps_text = pattern % 2 == 0};
    parts->after = kmp_list_get(list, pattern % kmp_list_count(list), &parts->after_size);
    return true;
}

static kmp_status open_stream(struct run *run) {
    const struct scenario *scenario = run->oracle->scenario;
    kmp_status status = setup_open(&run->setup, check_matches, run, &run->stream);
    if (status == KMP_OK)
        status = kmp_stream_set(run->stream, KMP_KERNEL, run->kernel);
    if (status == KMP_OK)
        status = kmp_stream_set(run->stream, KMP_RESUMABLE, run->resumable);
    if (status == KMP_OK && scenario->rewrites)
        status = kmp_stream_rewrite(run->stream, rewrite, check_text);
    else if (status == KMP_OK && scenario->replacements)
        status = kmp_stream_replace(run->stream, scenario->replacements, scenario->per_character,
                                    check_text);
    return status;
}

static kmp_status check_tally(kmp_stream *stream, const uint64_t expected[256]) {
    const kmp_total *totals;
    size_t count;
    uint64_t spread[256] = {0};
    kmp_status status = kmp_stream_tally(stream, &totals, &count);
    for (size_t i = 0; i < count; i++) {
        CHECK(totals[i].count > 0);
        CHECK(
            i == 0 || totals[i - 1].count > totals[i].count ||
            (totals[i - 1].count == totals[i].count && totals[i - 1].pattern < totals[i].pattern));
        spread[totals[i].pattern] += totals[i].count;
    }
    CHECK(status != KMP_OK || memcmp(spread, expected, sizeof spread) == 0);
    return status;
}

static kmp_status check_totals(struct run *run) {
    const struct scenario *scenario = run->oracle->scenario;
    size_t count = kmp_stream_count(run->stream);
    CHECK(run->counted + count <= run->oracle->count);
    CHECK(scenario->replacements || run->delivered == min_u64(count, scenario->limit));
    kmp_status status = KMP_OK;
    if (scenario->counts) {
        uint64_t totals[256] = {0}, expected[256] = {0};
        for (size_t i = 0; i < count; i++)
            expected[run->oracle->matches[run->counted + i].pattern]++;
        CHECK(kmp_stream_counts(run->stream, totals) == KMP_OK);
        CHECK(memcmp(totals, expected, sizeof totals) == 0);
        status = check_tally(run->stream, expected);
    }
    run->counted += count;
    run->delivered = 0;
    return status;
}

static bool could_go_on(const struct scenario *scenario, size_t from, size_t to) {
    for (size_t i = 0, size; i < kmp_list_count(scenario->patterns); i++) {
        const void *pattern = kmp_list_get(scenario->patterns, i, &size);
        if (to - from < size && memcmp(pattern, scenario->text + from, to - from) == 0)
            return true;
    }
    return false;
}

/* The last byte of an open stretch is not settled. */
static bool has_stretch(const struct scenario *list) {
    while (list && !list->stretch_bytes)
        list = list->further;
    return list != NULL;
}

/* Nothing unreported starts before `settled`, and nothing is held that could not still match. */
static void check_settled(struct run *run, size_t fed) {
    const struct oracle *oracle = run->oracle;
    const struct scenario *scenario = oracle->scenario;
    uint64_t settled = kmp_stream_settled(run->stream);
    size_t reported = run->counted + kmp_stream_count(run->stream);
    CHECK(settled <= oracle->units[fed]);
    for (size_t i = reported; i < oracle->count && i < reported + 20; i++)
        CHECK(oracle->units[oracle->matches[i].start] >= settled);
    if (scenario->unit == KMP_UNIT_BYTE && scenario->context <= 0 &&
        scenario->flags < KMP_IGNORE_CASE && !scenario->skip_chars &&
        !scenario_is_merged(scenario) && !scenario->mode_is_the_streams)
        CHECK(could_go_on(scenario, settled, fed));
    if (fed && scenario->text[fed - 1] == *DECIDER && scenario->context <= 0 &&
        kmp_list_read(scenario->patterns, KMP_LIST_LONGEST) < 1000)
        CHECK(settled + has_stretch(scenario) >= oracle->units[fed]);
}

static kmp_status move_to_new_stream(struct run *run) {
    uint8_t *cursor;
    size_t size;
    kmp_status status = kmp_stream_save(run->stream, &cursor, &size);
    if (status != KMP_OK)
        return status;
    uint64_t settled = kmp_stream_settled(run->stream);
    status = check_totals(run);
    if (status == KMP_OK && size % 2) {
        kmp_stream_close(run->stream);
        status = open_stream(run);
    } else {
        kmp_stream_reset(run->stream);
    }
    if (status == KMP_OK)
        status = kmp_stream_restore(run->stream, against_guard(cursor, size, true), size);
    /* Where a judge chooses the leftmost, a cursor is rid of candidates that began inside a match.
     */
    const struct scenario *scenario = run->oracle->scenario;
    bool may_gain = (scenario->flags & MODE_FLAGS) &&
                    (scenario->mode_is_the_streams || scenario_is_merged(scenario) ||
                     ((scenario->flags & (KMP_WITH_ALLOW | KMP_WHOLE_WORD)) && cursor[0] > 1));
    CHECK(status != KMP_OK || kmp_stream_settled(run->stream) == settled ||
          (may_gain && kmp_stream_settled(run->stream) > settled));
    free(cursor);
    return status;
}

static size_t next_size(const struct scenario *scenario, enum cutting cutting,
                        struct random *random) {
    if (cutting == CUT_NOWHERE || cutting == CUT_EVERY_BYTE)
        return cutting == CUT_NOWHERE ? scenario->size : 1;
    return random_below(random, one_in(random, 3)   ? scenario->size + 2
                                : one_in(random, 2) ? 200
                                                    : 5) +
           one_in(random, 2);
}

static kmp_status feed_text(struct run *run, enum cutting cutting, struct random *random) {
    const struct scenario *scenario = run->oracle->scenario;
    kmp_status status = KMP_OK;
    for (size_t fed = 0; status == KMP_OK && fed < scenario->size;) {
        size_t size = min_u64(next_size(scenario, cutting, random), scenario->size - fed);
        uint8_t *piece = against_guard(scenario->text + fed, size, !one_in(random, 3));
        status = kmp_stream_feed(run->stream, piece, size);
        memset(piece, '?', size);
        fed += size;
        if (status == KMP_OK)
            check_settled(run, fed);
        if (status == KMP_OK && run->resumable)
            status = move_to_new_stream(run);
    }
    return status == KMP_OK ? kmp_stream_finish(run->stream) : status;
}

/* A reset leaves no trace of the text before it. */
static kmp_status abandon_a_text(struct run *run, struct random *random) {
    const struct scenario *scenario = run->oracle->scenario;
    kmp_status status =
        kmp_stream_feed(run->stream, scenario->text, random_below(random, scenario->size / 2 + 1));
    kmp_stream_reset(run->stream);
    run->delivered = run->written = 0;
    return status;
}

kmp_status run_scenario(const struct oracle *oracle, kmp_kernel kernel, enum cutting cutting,
                        struct random *random) {
    const struct scenario *scenario = oracle->scenario;
    struct run run = {.oracle = oracle, .kernel = kernel, .resumable = cutting == CUT_WITH_CURSORS};
    force_compact = one_in(random, 2);
    kmp_status status = setup_compile(&run.setup, scenario);
    if (status == KMP_OK)
        status = open_stream(&run);
    if (status == KMP_OK && cutting == CUT_NOWHERE)
        status = abandon_a_text(&run, random);
    if (status == KMP_OK)
        status = feed_text(&run, cutting, random);
    if (status == KMP_OK)
        status = check_totals(&run);
    CHECK(status != KMP_OK ||
          (run.counted == oracle->count && run.written == oracle->replaced_size));
    kmp_stream_close(run.stream);
    setup_free(&run.setup);
    return status;
}

size_t check_scenario(struct scenario scenario, struct random *random) {
    struct oracle oracle = oracle_new(&scenario);
    for (kmp_kernel kernel = KMP_KERNEL_PORTABLE; kernel <= KMP_KERNEL_NEON; kernel++)
        for (enum cutting cutting = 0; kmp_kernel_runs(kernel) && cutting < CUTTINGS; cutting++)
            /* Single bytes reach no vector code, so one kernel stands for all. */
            if (cutting != CUT_EVERY_BYTE ||
                (kernel == KMP_KERNEL_PORTABLE && scenario.size < 50000))
                CHECK(run_scenario(&oracle, kernel, cutting, random) == KMP_OK);
    size_t count = oracle.count;
    oracle_free(&oracle);
    scenario_free(&scenario);
    return count;
}

size_t check_random_scenario(struct random *random, enum shape shape) {
    return check_scenario(scenario_new(random, shape), random);
}

static char seed_note[64];

static void name_seed(int number) {
    (void)number;
    if (write(STDERR_FILENO, seed_note, strlen(seed_note)) < 0)
        _exit(1);
}

size_t check_seeds(enum shape shape, unsigned seeds) {
    const char *factor = getenv("TEST_SEED_FACTOR");
    uint64_t last = seeds * (factor ? strtoul(factor, NULL, 10) : 1);
    size_t matches = 0;
    (void)signal(SIGABRT, name_seed);
    for (uint64_t seed = 1; seed <= last; seed++) {
        (void)snprintf(seed_note, sizeof seed_note, "shape %d, seed %lu\n", (int)shape, seed);
        matches += check_random_scenario(&(struct random){.state = seed}, shape);
    }
    (void)signal(SIGABRT, SIG_DFL);
    return matches;
}
