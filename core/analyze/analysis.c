/* kmp_analyze.h: finds the memory and the inputs for the functions of sequence.h. */
#include "analyze/sequence.h"
#include "kmp_analyze.h"

/* Arrays that are taken when first needed, and then kept. */
enum room { TEXT_BORDERS, PATTERN_SYMBOLS, PATTERN_BORDERS, AID, RESULT, ROOMS };

struct kmp_analysis {
    struct sequence text, pattern;
    kmp_unit unit;
    kmp_admit_fn *admit;
    void *user;
    uint64_t bytes;
    uint32_t *rooms[ROOMS];
    size_t capacities[ROOMS];
    uint32_t symbols[];
};

kmp_status kmp_analysis_new(const void *text, size_t size, kmp_unit unit, kmp_admit_fn *admit,
                            void *user, kmp_analysis **analysis) {
    *analysis = NULL;
    if ((unsigned)unit > KMP_UNIT_UTF16)
        return KMP_ERR_ARGUMENT;
    if (size >= UINT32_MAX)
        return KMP_ERR_TOO_LARGE;
    uint64_t bytes = sizeof(kmp_analysis) + size * sizeof(uint32_t);
    if (admit && !admit(user, bytes))
        return KMP_ERR_REFUSED;
    kmp_analysis *made = malloc(bytes);
    if (!made)
        return KMP_ERR_MEMORY;
    *made = (kmp_analysis){.unit = unit, .admit = admit, .user = user, .bytes = bytes};
    made->text.symbols = made->symbols;
    made->text.length = (uint32_t)analyze_symbols(text, size, unit, made->symbols);
    *analysis = made;
    return KMP_OK;
}

void kmp_analysis_free(kmp_analysis *analysis) {
    for (size_t room = 0; analysis && room < ROOMS; room++)
        free(analysis->rooms[room]);
    free(analysis);
}

size_t kmp_analysis_length(const kmp_analysis *analysis) {
    return analysis->text.length;
}

/* A room that must grow loses its content. */
static kmp_status reserve(kmp_analysis *analysis, enum room room, size_t count) {
    if (analysis->rooms[room] && count <= analysis->capacities[room])
        return KMP_OK;
    free(analysis->rooms[room]);
    analysis->bytes -= analysis->capacities[room] * sizeof(uint32_t);
    analysis->rooms[room] = NULL;
    analysis->capacities[room] = 0;
    uint64_t total = analysis->bytes + count * sizeof(uint32_t);
    if (analysis->admit && !analysis->admit(analysis->user, total))
        return KMP_ERR_REFUSED;
    if (!(analysis->rooms[room] = array_new(count, sizeof(uint32_t))))
        return KMP_ERR_MEMORY;
    analysis->capacities[room] = count;
    analysis->bytes = total;
    return KMP_OK;
}

static kmp_status add_borders(kmp_analysis *analysis, struct sequence *sequence, enum room room) {
    kmp_status status = reserve(analysis, room, sequence->length);
    if (status)
        return status;
    analyze_borders(sequence->symbols, sequence->length, analysis->rooms[room]);
    sequence->borders = analysis->rooms[room];
    return KMP_OK;
}

static kmp_status read_pattern(kmp_analysis *analysis, const kmp_list *patterns, size_t index) {
    size_t size;
    const uint8_t *bytes = kmp_list_get(patterns, index, &size);
    kmp_status status = size ? reserve(analysis, PATTERN_SYMBOLS, size) : KMP_ERR_ARGUMENT;
    if (status)
        return status;
    uint32_t *symbols = analysis->rooms[PATTERN_SYMBOLS];
    analysis->pattern.symbols = symbols;
    analysis->pattern.length = (uint32_t)analyze_symbols(bytes, size, analysis->unit, symbols);
    return add_borders(analysis, &analysis->pattern, PATTERN_BORDERS);
}

/* What a field needs beside the text's symbols. A result has a number per symbol of the text, and
 * of the pattern if there is one. */
enum { NEEDS_BORDERS = 1, NEEDS_PATTERN = 2, NEEDS_RESULT = 4 };

static kmp_status provide(kmp_analysis *analysis, unsigned needs, const kmp_list *patterns) {
    kmp_status status = KMP_OK;
    if (needs & NEEDS_PATTERN)
        status = patterns && kmp_list_count(patterns) == 1 ? read_pattern(analysis, patterns, 0)
                                                           : KMP_ERR_ARGUMENT;
    if (!status && (needs & NEEDS_BORDERS) && !analysis->text.borders)
        status = add_borders(analysis, &analysis->text, TEXT_BORDERS);
    size_t of_pattern = needs & NEEDS_PATTERN ? analysis->pattern.length : 0;
    if (!status && (needs & NEEDS_RESULT))
        status = reserve(analysis, RESULT, max_u64(analysis->text.length, of_pattern));
    return status;
}

static uint64_t number_of(const kmp_analysis *analysis, kmp_number_field field) {
    const struct sequence *text = &analysis->text;
    switch (field) {
    case KMP_PERIOD:
        return analyze_period(text);
    case KMP_REPETITIONS:
        return analyze_repetitions(text);
    case KMP_APPEND_TO_REPEAT:
        return analyze_append_to_repeat(text);
    case KMP_LONGEST_PERIOD_SUM:
        return analyze_longest_period_sum(text, analysis->rooms[RESULT]);
    case KMP_PREFIX_COUNT_SUM:
        return analyze_prefix_count_sum(text, analysis->rooms[RESULT]);
    case KMP_LONGEST_RUN:
        return analyze_longest_run(text, &analysis->pattern, analysis->rooms[RESULT]);
    }
    return 0;
}

kmp_status kmp_analysis_number(kmp_analysis *analysis, kmp_number_field field,
                               const kmp_list *patterns, uint64_t *number) {
    static const unsigned needs[] = {[KMP_PERIOD] = NEEDS_BORDERS,
                                     [KMP_REPETITIONS] = NEEDS_BORDERS,
                                     [KMP_APPEND_TO_REPEAT] = NEEDS_BORDERS,
                                     [KMP_LONGEST_PERIOD_SUM] = NEEDS_BORDERS | NEEDS_RESULT,
                                     [KMP_PREFIX_COUNT_SUM] = NEEDS_BORDERS | NEEDS_RESULT,
                                     [KMP_LONGEST_RUN] = NEEDS_PATTERN | NEEDS_RESULT};
    kmp_status status = (size_t)field < COUNT_OF(needs) ? provide(analysis, needs[field], patterns)
                                                        : KMP_ERR_ARGUMENT;
    *number = status ? 0 : number_of(analysis, field);
    return status;
}

static kmp_status find_automaton(kmp_analysis *analysis, size_t *count) {
    const struct sequence *text = &analysis->text;
    kmp_status status = reserve(analysis, AID, text->length);
    if (status)
        return status;
    size_t letters = analyze_alphabet(text, analysis->rooms[AID]);
    *count = ((size_t)text->length + 1) * letters;
    if (!(status = reserve(analysis, RESULT, *count)))
        analyze_automaton(text, analysis->rooms[AID], letters, analysis->rooms[RESULT]);
    return status;
}

static kmp_status find_extend(kmp_analysis *analysis, size_t *count) {
    kmp_status status = reserve(analysis, AID, analysis->pattern.length);
    if (status)
        return status;
    analyze_z(&analysis->pattern, analysis->rooms[AID]);
    *count = analyze_extend(&analysis->text, &analysis->pattern, analysis->rooms[AID],
                            analysis->rooms[RESULT]);
    return KMP_OK;
}

/* Each pattern takes a symbol at least, so the starts that are found fit in the result. */
static kmp_status find_in_order(kmp_analysis *analysis, const kmp_list *patterns, size_t *count) {
    if (!patterns)
        return KMP_ERR_ARGUMENT;
    for (uint32_t from = 0, start; *count < kmp_list_count(patterns);) {
        kmp_status status = read_pattern(analysis, patterns, *count);
        if (status || !analyze_find(&analysis->text, &analysis->pattern, from, &start))
            return status;
        analysis->rooms[RESULT][(*count)++] = start;
        from = start + analysis->pattern.length;
    }
    return KMP_OK;
}

static const struct {
    unsigned needs;
    size_t (*of_text)(const struct sequence *text, uint32_t *out); /* or a case in find_array */
} arrays[] = {
    [KMP_BORDERS] = {NEEDS_BORDERS, NULL},
    [KMP_BORDER_CHAIN] = {NEEDS_BORDERS | NEEDS_RESULT, analyze_border_chain},
    [KMP_PERIODS] = {NEEDS_BORDERS | NEEDS_RESULT, analyze_periods},
    [KMP_REPEAT_UNITS] = {NEEDS_BORDERS | NEEDS_RESULT, analyze_repeat_units},
    [KMP_SHORTEST_BORDERS] = {NEEDS_BORDERS | NEEDS_RESULT, analyze_shortest_borders},
    [KMP_PREFIX_COUNTS] = {NEEDS_BORDERS | NEEDS_RESULT, analyze_prefix_counts},
    [KMP_Z] = {NEEDS_RESULT, analyze_z},
    [KMP_ALPHABET] = {NEEDS_RESULT, analyze_alphabet},
    [KMP_AUTOMATON] = {NEEDS_BORDERS, NULL},
    [KMP_PATTERN_PREFIX_COUNTS] = {NEEDS_PATTERN | NEEDS_RESULT, NULL},
    [KMP_EXTEND] = {NEEDS_PATTERN | NEEDS_RESULT, NULL},
    [KMP_IN_ORDER] = {NEEDS_RESULT, NULL},
};

static kmp_status find_array(kmp_analysis *analysis, kmp_array_field field,
                             const kmp_list *patterns, size_t *count) {
    uint32_t *result = analysis->rooms[RESULT];
    switch (field) {
    case KMP_BORDERS:
        *count = analysis->text.length;
        return KMP_OK;
    case KMP_AUTOMATON:
        return find_automaton(analysis, count);
    case KMP_PATTERN_PREFIX_COUNTS:
        *count = analyze_pattern_prefix_counts(&analysis->text, &analysis->pattern, result);
        return KMP_OK;
    case KMP_EXTEND:
        return find_extend(analysis, count);
    case KMP_IN_ORDER:
        return find_in_order(analysis, patterns, count);
    default:
        *count = arrays[field].of_text(&analysis->text, result);
        return KMP_OK;
    }
}

kmp_status kmp_analysis_array(kmp_analysis *analysis, kmp_array_field field,
                              const kmp_list *patterns, const uint32_t **numbers, size_t *count) {
    size_t found = 0;
    kmp_status status = (size_t)field < COUNT_OF(arrays)
                            ? provide(analysis, arrays[field].needs, patterns)
                            : KMP_ERR_ARGUMENT;
    if (!status)
        status = find_array(analysis, field, patterns, &found);
    *numbers = status ? NULL : analysis->rooms[field == KMP_BORDERS ? TEXT_BORDERS : RESULT];
    *count = status ? 0 : found;
    return status;
}
