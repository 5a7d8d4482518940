#include "routes/fields.h"

#include "work/pace.h"

/* libkmp asks before it allocates. Its next work grows with that memory, so this also paces. */
static bool admit(void *user, uint64_t bytes) {
    struct analysis *analysis = user;
    struct scope *scope = analysis->answer->scope;
    return pace_bulk(scope, minus_or_zero(bytes, analysis->charged) / sizeof(uint32_t)) &&
           scope_track(scope, &analysis->charged, bytes);
}

bool analysis_open(struct analysis *analysis, struct bytes text, kmp_unit unit) {
    return scope_check(analysis->answer->scope, kmp_analysis_new(text.data, text.size, unit, admit,
                                                                 analysis, &analysis->of_text));
}

static void write_number(const struct analysis *analysis, unsigned id) {
    uint64_t number;
    if (scope_check(analysis->answer->scope,
                    kmp_analysis_number(analysis->of_text, id, analysis->patterns, &number)))
        json_number(analysis->answer, number);
}

/* Empty after an error. */
static const uint32_t *array_of(const struct analysis *analysis, unsigned id, size_t *count) {
    const uint32_t *numbers;
    scope_check(analysis->answer->scope,
                kmp_analysis_array(analysis->of_text, id, analysis->patterns, &numbers, count));
    return numbers;
}

static void write_array(const struct analysis *analysis, unsigned id) {
    size_t count;
    const uint32_t *numbers = array_of(analysis, id, &count);
    json_numbers(analysis->answer, numbers, count);
}

static void write_automaton(const struct analysis *analysis, unsigned id) {
    size_t states = kmp_analysis_length(analysis->of_text) + 1, count;
    answer_text(analysis->answer, "{\"alphabet\":");
    write_array(analysis, KMP_ALPHABET);
    answer_text(analysis->answer, ",\"next\":[");
    const uint32_t *table = array_of(analysis, id, &count);
    for (size_t state = 0, letters = count / states; table && state < states; state++) {
        json_numbers(analysis->answer, table + state * letters, letters);
        answer_text(analysis->answer, state + 1 < states ? "," : "]}");
    }
}

static void write_in_order(const struct analysis *analysis, unsigned id) {
    size_t count;
    const uint32_t *starts = array_of(analysis, id, &count);
    if (count == kmp_list_count(analysis->patterns))
        json_numbers(analysis->answer, starts, count);
    else
        answer_text(analysis->answer, "null");
}

const struct field field_table[] = {
    {"borders", write_array, KMP_BORDERS, FIELD_IS_DEFAULT},
    {"border_chain", write_array, KMP_BORDER_CHAIN, FIELD_IS_DEFAULT},
    {"period", write_number, KMP_PERIOD, FIELD_IS_DEFAULT},
    {"periods", write_array, KMP_PERIODS, FIELD_IS_DEFAULT},
    {"repeat_units", write_array, KMP_REPEAT_UNITS, FIELD_IS_DEFAULT},
    {"repetitions", write_number, KMP_REPETITIONS, FIELD_IS_DEFAULT},
    {"append_to_repeat", write_number, KMP_APPEND_TO_REPEAT, FIELD_IS_DEFAULT},
    {"shortest_borders", write_array, KMP_SHORTEST_BORDERS, 0},
    {"longest_period_sum", write_number, KMP_LONGEST_PERIOD_SUM, 0},
    {"prefix_counts", write_array, KMP_PREFIX_COUNTS, 0},
    {"prefix_count_sum", write_number, KMP_PREFIX_COUNT_SUM, 0},
    {"z", write_array, KMP_Z, 0},
    {"automaton", write_automaton, KMP_AUTOMATON, FIELD_NEEDS_SHORT_TEXT},
    {"pattern_prefix_counts", write_array, KMP_PATTERN_PREFIX_COUNTS, FIELD_NEEDS_PATTERN},
    {"extend", write_array, KMP_EXTEND, FIELD_NEEDS_PATTERN},
    {"longest_run", write_number, KMP_LONGEST_RUN, FIELD_NEEDS_PATTERN},
    {"in_order", write_in_order, KMP_IN_ORDER, FIELD_NEEDS_PATTERNS},
};

const size_t field_count = COUNT_OF(field_table);
_Static_assert(COUNT_OF(field_table) <= 64, "a request's fields are bits of a uint64_t");

void write_period_and_borders(struct answer *answer, struct bytes pattern, kmp_unit unit) {
    struct analysis analysis = {.answer = answer};
    if (!analysis_open(&analysis, pattern, unit))
        return;
    json_field(answer, "period");
    write_number(&analysis, KMP_PERIOD);
    json_field(answer, "borders");
    write_array(&analysis, KMP_BORDERS);
    kmp_analysis_free(analysis.of_text);
}
