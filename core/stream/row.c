#include "stream/row.h"

static void scan(struct row *row, const uint8_t *text, size_t size) {
    struct scanner *scanner = &row->scanner;
    for (size_t i = 0; row->judge && i < row->judge->phrase_lists; i++)
        scanner_feed(&row->judge->phrases[i].scanner, text, size);
    size_t passed = min_u64(size, minus_or_zero(row->scan_from, scanner->offset));
    scanner->offset += passed;
    if (passed < size)
        scanner_feed(scanner, text + passed, size - passed);
}

static void scan_from_inlet(void *sink, const uint8_t *text, size_t size) {
    struct row *row = sink;
    scan(row, text, size);
    inlet_forget(&row->inlet, row->on_scanned(row->sink));
}

void row_init(struct row *row, const kmp_matcher *matcher, scanned_fn *on_scanned, void *sink) {
    row->matcher = matcher;
    row->on_scanned = on_scanned;
    row->sink = sink;
    inlet_init(&row->inlet, matcher, &row->scanner, scan_from_inlet, row);
}

static void start_scanner(const struct row_plan *plan, struct scanner *scanner,
                          const kmp_matcher *matcher, hit_fn *on_hits, void *sink) {
    scanner_init(scanner, matcher, on_hits, sink);
    scanner->kernels = plan->kernels;
    scanner->offset = scanner->rest_until = plan->from.offset;
}

static void start_judge(struct row *row, const struct row_plan *plan) {
    start_scanner(plan, &row->scanner, row->matcher, judge_take_patterns, plan->judge);
    judge_start(plan->judge, row->matcher, &row->inlet, &row->scanner);
    for (size_t i = 0; i < plan->allowed_count; i++) {
        if (plan->allowed[i]->pattern_count == 0)
            continue;
        struct phrases *list = judge_add_phrases(plan->judge, plan->allowed[i]);
        start_scanner(plan, &list->scanner, plan->allowed[i], judge_take_phrases, list);
    }
}

bool row_start(struct row *row, const struct row_plan *plan) {
    const kmp_matcher *matcher = row->matcher;
    row->judge = plan->judge;
    row->scan_from = matcher->pattern_count ? 0 : UINT64_MAX;
    if (plan->judge)
        start_judge(row, plan);
    else
        start_scanner(plan, &row->scanner, matcher, selector_take, plan->selector);
    /* The phrases share the reader, which must then suit their keys too. */
    bool escapes = matcher->loose && matcher->loose->escapes;
    for (size_t i = 0; matcher->loose && i < plan->allowed_count; i++)
        escapes |= plan->allowed[i]->loose->escapes;
    return inlet_start(&row->inlet, matcher->loose, escapes, plan->from);
}

bool row_feed(struct row *row, const uint8_t *text, size_t size) {
    if (inlet_is_used(&row->inlet))
        return inlet_feed(&row->inlet, text, size);
    scan(row, text, size);
    return true;
}

bool row_finish(struct row *row) {
    if (inlet_is_used(&row->inlet) && !inlet_finish(&row->inlet))
        return false;
    for (size_t i = 0; row->judge && i < row->judge->phrase_lists; i++)
        scanner_finish(&row->judge->phrases[i].scanner);
    scanner_finish(&row->scanner);
    return true;
}

void row_look_back(struct row *row, const struct window *window, uint64_t offset) {
    row->scanner.in_word =
        row->scanner.words &&
        automaton_is_word(&row->matcher->automaton, window_code_before(window, offset));
}
