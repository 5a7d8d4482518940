/* Chooses, stretch by stretch, between skipping with the filter and sweeping with the automaton. */
#include "scan/pass.h"

enum {
    FIRST_WARM_UP = 16,
    /* A filter that fails rests, twice as long each time, so its trials cost a shrinking share. */
    FIRST_REST = 32 * 1024,
    LONGEST_REST = 2 * 1024 * 1024
};

void scanner_init(struct scanner *scanner, const kmp_matcher *matcher, hit_fn *on_hits,
                  void *sink) {
    *scanner = (struct scanner){.automaton = &matcher->automaton,
                                .state = ROOT,
                                .words = matcher->flags & KMP_WHOLE_WORD,
                                .filter = &matcher->filter,
                                .kernels = kernels_for(KMP_KERNEL_AUTO),
                                .on_hits = on_hits,
                                .sink = sink,
                                .rest = FIRST_REST,
                                .warm_up = FIRST_WARM_UP};
    tuning_init(&scanner->tuning, &matcher->filter);
}

ALWAYS_INLINE void walk(struct pass *pass, unsigned style, size_t end) {
    const struct automaton *automaton = pass->scanner->automaton;
    uint32_t state = pass->state;
    size_t at = pass->at;
    while (at < end)
        state = step(pass, automaton, style, state, &at);
    pass->state = state;
    pass->at = at;
}

void walk_to(struct pass *pass, size_t end) {
    switch (walk_style(pass)) {
    case LAYOUT_DENSE:
        walk(pass, LAYOUT_DENSE, end);
        break;
    case LAYOUT_PACKED:
        walk(pass, LAYOUT_PACKED, end);
        break;
    case LAYOUT_COMPACT:
        walk(pass, LAYOUT_COMPACT, end);
        break;
    case LAYOUT_DENSE | WALK_WORDS:
        walk(pass, LAYOUT_DENSE | WALK_WORDS, end);
        break;
    case LAYOUT_PACKED | WALK_WORDS:
        walk(pass, LAYOUT_PACKED | WALK_WORDS, end);
        break;
    default:
        walk(pass, LAYOUT_COMPACT | WALK_WORDS, end);
    }
}

static bool has_filter(const struct scanner *scanner) {
    const struct filter *filter = scanner->filter;
    return filter->kind != FILTER_NONE &&
           (!filter->list.needs_shuffle || scanner->kernels->has_shuffle);
}

static bool filter_can_run(const struct pass *pass) {
    return has_filter(pass->scanner) &&
           pass->size - pass->at >= CHUNK + pass->scanner->tuning.reach;
}

static void rest_filter(struct scanner *scanner, uint64_t now) {
    if (now - scanner->rest_until > scanner->rest)
        scanner->rest = FIRST_REST;
    scanner->rest_until = now + scanner->rest;
    scanner->rest = min_u64(2 * scanner->rest, LONGEST_REST);
}

static void scan_piece(struct pass *pass) {
    struct scanner *scanner = pass->scanner;
    while (filter_can_run(pass)) {
        uint64_t resting_to = minus_or_zero(scanner->rest_until, scanner->offset);
        if (resting_to > pass->at)
            sweep_to(pass, min_u64(resting_to, pass->size));
        else if (skip_ahead(pass))
            break;
        else
            rest_filter(scanner, scanner->offset + pass->at);
    }
    sweep_to(pass, pass->size);
}

static void begin_pass(struct pass *pass, struct scanner *scanner, const uint8_t *text,
                       size_t size) {
    pass->scanner = scanner;
    pass->text = text;
    pass->size = size;
    pass->at = pass->hit_count = 0;
    pass->state = scanner->state;
    pass->marked = NULL;
}

void scanner_feed(struct scanner *scanner, const uint8_t *text, size_t size) {
    struct pass pass;
    begin_pass(&pass, scanner, text, size);
    scan_piece(&pass);
    pass_flush(&pass);
    scanner->state = pass.state;
    scanner->offset += size;
}

void scanner_feed_padded(struct scanner *scanner, const struct padded_text *copy, size_t size) {
    struct pass pass;
    begin_pass(&pass, scanner, copy->bytes, size);
    if (!has_filter(scanner) || scanner->rest_until) {
        sweep_to(&pass, size);
    } else if (!skip_to_end(&pass)) {
        rest_filter(scanner, pass.at);
        sweep_to(&pass, size);
    }
    pass_flush(&pass);
    scanner->state = pass.state;
    scanner->offset = size;
}

static void drop_hits(void *sink, uint64_t offset, const struct hit *hits, size_t count) {
    (void)sink, (void)offset, (void)hits, (void)count;
}

void scanner_catch_up(struct scanner *scanner, const struct padded_text *copy, size_t size) {
    hit_fn *on_hits = scanner->on_hits;
    scanner_restart(scanner);
    scanner->on_hits = drop_hits;
    scanner_feed(scanner, copy->bytes, size);
    scanner->on_hits = on_hits;
}

void scanner_finish(struct scanner *scanner) {
    struct pass pass;
    begin_pass(&pass, scanner, NULL, 0);
    if (scanner->words && scanner->in_word)
        take_edge(&pass, scanner->automaton, walk_style(&pass), scanner->state,
                  scanner->automaton->column_of[WORD_EDGE], 0);
    pass_flush(&pass);
    scanner->state = ROOT;
}
