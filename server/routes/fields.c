#include "routes/fields.h"

#include "work/pace.h"

static void write_borders(const struct analysis *analysis) {
    json_numbers(analysis->answer, analysis->text.borders, analysis->text.length);
}

static void write_automaton(const struct analysis *analysis) {
    struct answer *answer = analysis->answer;
    size_t letters = analyze_alphabet(&analysis->text, analysis->scratch),
           states = (size_t)analysis->text.length + 1;
    uint32_t *table = pace_bulk(answer->scope, states * letters)
                          ? scope_array(answer->scope, states * letters, sizeof *table)
                          : NULL;
    if (!table)
        return;
    analyze_automaton(&analysis->text, analysis->scratch, letters, table);
    answer_text(answer, "{\"alphabet\":");
    json_numbers(answer, analysis->scratch, letters);
    answer_text(answer, ",\"next\":[");
    for (size_t state = 0; state < states; state++) {
        json_numbers(answer, table + state * letters, letters);
        answer_text(answer, state + 1 < states ? "," : "]}");
    }
    free(table);
}

static void write_pattern_prefix_counts(const struct analysis *analysis) {
    json_numbers(
        analysis->answer, analysis->scratch,
        analyze_pattern_prefix_counts(&analysis->text, &analysis->pattern, analysis->scratch));
}

static void write_extend(const struct analysis *analysis) {
    uint32_t *pattern_z =
        scope_array(analysis->answer->scope, analysis->pattern.length, sizeof *pattern_z);
    if (!pattern_z)
        return;
    analyze_z(&analysis->pattern, pattern_z);
    json_numbers(analysis->answer, analysis->scratch,
                 analyze_extend(&analysis->text, &analysis->pattern, pattern_z, analysis->scratch));
    free(pattern_z);
}

static void write_longest_run(const struct analysis *analysis) {
    json_number(analysis->answer,
                analyze_longest_run(&analysis->text, &analysis->pattern, analysis->scratch));
}

/* Each pattern takes a symbol at least, so the starts that are found fit in the scratch array. */
static void write_in_order(const struct analysis *analysis) {
    struct scope *scope = analysis->answer->scope;
    size_t count = kmp_list_count(analysis->patterns);
    bool found = true;
    for (uint32_t i = 0, from = 0; found && i < count && pace(scope); i++) {
        struct sequence pattern;
        uint64_t before = scope->memory.used;
        found = sequence_of_pattern(scope, list_entry(analysis->patterns, i), analysis->unit,
                                    &pattern) &&
                analyze_find(&analysis->text, &pattern, from, &analysis->scratch[i]);
        from = found ? analysis->scratch[i] + pattern.length : 0;
        sequence_free(&pattern);
        scope_refund(scope, scope->memory.used - before);
    }
    if (found)
        json_numbers(analysis->answer, analysis->scratch, count);
    else
        answer_text(analysis->answer, "null");
}

enum { BORDERS = FIELD_NEEDS_BORDERS, DEFAULT = FIELD_IS_DEFAULT | BORDERS };

const struct field field_table[] = {
    {"borders", DEFAULT, .write = write_borders},
    {"border_chain", DEFAULT, .list = analyze_border_chain},
    {"period", DEFAULT, .number = analyze_period},
    {"periods", DEFAULT, .list = analyze_periods},
    {"repeat_units", DEFAULT, .list = analyze_repeat_units},
    {"repetitions", DEFAULT, .number = analyze_repetitions},
    {"append_to_repeat", DEFAULT, .number = analyze_append_to_repeat},
    {"shortest_borders", BORDERS, .list = analyze_shortest_borders},
    {"longest_period_sum", BORDERS, .sum = analyze_longest_period_sum},
    {"prefix_counts", BORDERS, .list = analyze_prefix_counts},
    {"prefix_count_sum", BORDERS, .sum = analyze_prefix_count_sum},
    {"z", 0, .list = analyze_z},
    {"automaton", BORDERS | FIELD_NEEDS_SHORT_TEXT, .write = write_automaton},
    {"pattern_prefix_counts", FIELD_NEEDS_PATTERN, .write = write_pattern_prefix_counts},
    {"extend", FIELD_NEEDS_PATTERN, .write = write_extend},
    {"longest_run", FIELD_NEEDS_PATTERN, .write = write_longest_run},
    {"in_order", FIELD_NEEDS_PATTERNS, .write = write_in_order},
};

const size_t field_count = COUNT_OF(field_table);
_Static_assert(COUNT_OF(field_table) <= 64, "a request's fields are bits of a uint64_t");

void field_write(const struct field *field, const struct analysis *analysis) {
    json_field(analysis->answer, field->name);
    if (field->list)
        json_numbers(analysis->answer, analysis->scratch,
                     field->list(&analysis->text, analysis->scratch));
    else if (field->number)
        json_number(analysis->answer, field->number(&analysis->text));
    else if (field->sum)
        json_number(analysis->answer, field->sum(&analysis->text, analysis->scratch));
    else
        field->write(analysis);
}
