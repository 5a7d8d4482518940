#include "core/short_texts.h"

#include <sys/mman.h>

#include "check.h"
#include "core/force_compact.h"
#include "core/oracle.h"
#include "core/setup.h"

enum { SLOTS = 300, SLOT_SIZE = 64 * 1024, MOST_TEXTS = 3000 };

struct part {
    struct scenario scenario; /* with only this part as its text */
    struct oracle oracle;
};

struct run {
    kmp_stream *stream;
    const struct part *parts;
    const kmp_text *texts;
    size_t first;            /* the part that index 0 stands for */
    size_t next;             /* those before it are done */
    const struct part *open; /* NULL between texts */
    size_t delivered, written;
};

/* A copy of the text that touches an unreadable page, mostly at its end. */
static const void *against_guard(const uint8_t *text, size_t size, size_t slot) {
    static uint8_t *area;
    if (!area) {
        area = mmap(NULL, (size_t)(2 * SLOTS + 1) * SLOT_SIZE, PROT_NONE,
                    MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        CHECK(area != MAP_FAILED);
        for (size_t i = 0; i < SLOTS; i++)
            CHECK(mprotect(area + (2 * i + 1) * SLOT_SIZE, SLOT_SIZE, PROT_READ | PROT_WRITE) == 0);
    }
    if (slot >= SLOTS || size > SLOT_SIZE)
        return text;
    bool at_start = slot == 0;
    return memcpy(area + (2 * slot + 1) * SLOT_SIZE + (at_start ? 0 : SLOT_SIZE - size), text,
                  size);
}

static void check_place(const struct oracle *oracle, const struct expected_match *expected,
                        const kmp_place *place) {
    const struct scenario *scenario = oracle->scenario;
    CHECK(!scenario->lines || (place->line == oracle->lines[expected->start] &&
                               place->column == oracle->columns[expected->start]));
    if (scenario->context < 0)
        return;
    size_t before = oracle_before(oracle, expected->start),
           length = expected->end - expected->start;
    CHECK(place->before == before && place->length == length &&
          place->after == oracle_after(oracle, expected->end));
    CHECK(!memcmp(place->text, scenario->text + expected->start - before,
                  before + length + place->after));
}

static bool on_matches(void *user, const kmp_match *matches, const kmp_place *places,
                       size_t count) {
    struct run *run = user;
    CHECK(run->open && count && run->delivered + count <= run->open->oracle.count);
    const struct oracle *oracle = &run->open->oracle;
    CHECK((places != NULL) == (oracle->scenario->lines || oracle->scenario->context >= 0));
    for (size_t i = 0; i < count; i++) {
        const struct expected_match *expected = &oracle->matches[run->delivered++];
        CHECK(matches[i].start == oracle->units[expected->start] &&
              matches[i].end == oracle->units[expected->end] &&
              matches[i].pattern == expected->pattern);
        if (places)
            check_place(oracle, expected, &places[i]);
    }
    return true;
}

static bool on_text(void *user, const void *bytes, size_t size) {
    struct run *run = user;
    CHECK(run->open && run->written + size <= run->open->oracle.replaced_size);
    CHECK(memcmp(bytes, run->open->oracle.replaced + run->written, size) == 0);
    run->written += size;
    return true;
}

static bool on_rewrite(void *user, uint32_t pattern, kmp_rewrite *parts) {
    const kmp_list *list = ((struct run *)user)->open->scenario.replacements;
    *parts = (kmp_rewrite){.before = "(", .before_size = 1, .keeps_text = pattern % 2 == 0};
    parts->after = kmp_list_get(list, pattern % kmp_list_count(list), &parts->after_size);
    return true;
}

/* Only texts without a match may be passed over. */
static void pass_over(struct run *run, size_t end) {
    CHECK(!run->open && run->next <= end);
    for (; run->next < end; run->next++)
        CHECK(run->parts[run->next].oracle.count == 0);
}

static bool on_begin(void *user, size_t index) {
    struct run *run = user;
    pass_over(run, run->first + index);
    run->open = &run->parts[run->next];
    run->delivered = run->written = 0;
    return true;
}

static void check_tally(kmp_stream *stream, const struct oracle *oracle) {
    const kmp_total *totals;
    size_t count, sum = 0;
    CHECK(kmp_stream_tally(stream, &totals, &count) == KMP_OK);
    for (const kmp_total *total = totals; total < totals + count; total++) {
        size_t expected = 0;
        for (size_t i = 0; i < oracle->count; i++)
            expected += oracle->matches[i].pattern == total->pattern;
        CHECK(total->count == expected);
        sum += expected;
    }
    CHECK(sum == oracle->count);
}

static bool on_end(void *user, size_t index) {
    struct run *run = user;
    CHECK(run->open && run->first + index == run->next++);
    const struct scenario *scenario = &run->open->scenario;
    const struct oracle *oracle = &run->open->oracle;
    CHECK(kmp_stream_count(run->stream) == oracle->count);
    CHECK(scenario->replacements ? run->written == oracle->replaced_size
                                 : run->delivered == min_u64(oracle->count, scenario->limit));
    CHECK(kmp_stream_settled(run->stream) <= oracle->units[scenario->size]);
    if (scenario->counts)
        check_tally(run->stream, oracle);
    run->open = NULL;
    return true;
}

/* What a piece decides is reported at once, however the piece was scanned. */
static void check_settled(const struct run *run, uint64_t reported) {
    const struct oracle *oracle = &run->open->oracle;
    uint64_t settled = kmp_stream_settled(run->stream);
    CHECK(kmp_stream_count(run->stream) == reported);
    CHECK(reported == oracle->count || oracle->units[oracle->matches[reported].start] >= settled);
}

static void search_one(struct run *run, struct random *random) {
    const kmp_text *text = &run->texts[run->next];
    size_t cut = one_in(random, 4) ? random_below(random, text->size + 1) : text->size;
    run->first = run->next;
    kmp_stream_reset(run->stream);
    on_begin(run, 0);
    CHECK(kmp_stream_feed(run->stream, text->bytes, cut) == KMP_OK);
    if (one_in(random, 4))
        check_settled(run, kmp_stream_count(run->stream));
    if (cut < text->size)
        CHECK(kmp_stream_feed(run->stream, (const uint8_t *)text->bytes + cut, text->size - cut) ==
              KMP_OK);
    CHECK(kmp_stream_finish(run->stream) == KMP_OK);
    on_end(run, 0);
}

static void search_many(struct run *run, size_t count) {
    run->first = run->next;
    CHECK(kmp_stream_search_many(run->stream, run->texts + run->first, count, on_begin, on_end) ==
          KMP_OK);
    pass_over(run, run->first + count);
}

static void open_stream(struct run *run, const struct setup *setup) {
    const struct scenario *scenario = setup->scenario;
    CHECK(setup_open(setup, on_matches, run, &run->stream) == KMP_OK);
    if (scenario->rewrites)
        CHECK(kmp_stream_rewrite(run->stream, on_rewrite, on_text) == KMP_OK);
    else if (scenario->replacements)
        CHECK(kmp_stream_replace(run->stream, scenario->replacements, scenario->per_character,
                                 on_text) == KMP_OK);
}

/* One stream serves for all, so that whatever it keeps between texts is put to the test. */
static void run_all_ways(struct run *run, size_t count, struct random *random) {
    for (kmp_kernel kernel = KMP_KERNEL_PORTABLE; kernel <= KMP_KERNEL_NEON; kernel++) {
        if (!kmp_kernel_runs(kernel))
            continue;
        CHECK(kmp_stream_set(run->stream, KMP_KERNEL, kernel) == KMP_OK);
        for (run->next = 0; run->next < count;)
            search_one(run, random);
        for (run->next = 0; run->next < count;) {
            size_t left = count - run->next;
            search_many(run, one_in(random, 2) ? left : 1 + random_below(random, left));
        }
    }
}

size_t check_texts(const struct scenario *scenario, const size_t *sizes, size_t count,
                   struct random *random) {
    struct part *parts = zeroed(count + 1, sizeof *parts);
    kmp_text *texts = zeroed(count + 1, sizeof *texts);
    size_t matches = 0;
    for (size_t i = 0, at = 0; i < count; at += sizes[i++]) {
        parts[i].scenario = *scenario;
        parts[i].scenario.text = scenario->text + at;
        parts[i].scenario.size = sizes[i];
        parts[i].oracle = oracle_new(&parts[i].scenario);
        texts[i] = (kmp_text){against_guard(scenario->text + at, sizes[i], i), sizes[i]};
        matches += parts[i].oracle.count;
    }
    struct setup setup;
    struct run run = {.parts = parts, .texts = texts};
    force_compact = one_in(random, 2);
    CHECK(setup_compile(&setup, scenario) == KMP_OK);
    open_stream(&run, &setup);
    run_all_ways(&run, count, random);
    kmp_stream_close(run.stream);
    setup_free(&setup);
    for (size_t i = 0; i < count; i++)
        oracle_free(&parts[i].oracle);
    free(parts);
    free(texts);
    return matches;
}

size_t check_cut_up(struct scenario scenario, struct random *random) {
    static size_t sizes[MOST_TEXTS];
    size_t count = 0, usual = 2 + scenario.size / (4 + random_below(random, 100));
    if (one_in(random, 2))
        usual += 2 * kmp_list_read(scenario.patterns, KMP_LIST_LONGEST);
    for (size_t left = scenario.size; left && count < MOST_TEXTS; left -= sizes[count++]) {
        size_t most = one_in(random, 4) ? 4 : one_in(random, 30) ? 40 * usual : 2 * usual;
        sizes[count] = min_u64(random_below(random, most), left);
    }
    size_t matches = check_texts(&scenario, sizes, count, random);
    scenario_free(&scenario);
    return matches;
}

size_t check_cut_up_seeds(enum shape shape, unsigned seeds) {
    const char *factor = getenv("TEST_SEED_FACTOR");
    size_t matches = 0;
    for (uint64_t seed = seeds * (factor ? strtoul(factor, NULL, 10) : 1); seed; seed--) {
        struct random random = {.state = seed};
        matches += check_cut_up(scenario_new(&random, shape), &random);
    }
    return matches;
}
