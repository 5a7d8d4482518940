/* A text as the symbols that the core's analysis takes, in memory that the request is charged for.
 * Call sequence_free after a failure too. */
#ifndef KMPD_ROUTES_SYMBOLS_H
#define KMPD_ROUTES_SYMBOLS_H

#include "analyze/analyze.h"
#include "base/scope.h"

static inline bool sequence_read(struct scope *scope, struct bytes text, kmp_unit unit,
                                 struct sequence *sequence) {
    uint32_t *symbols = scope_array(scope, text.size, sizeof *symbols);
    *sequence = (struct sequence){.symbols = symbols};
    if (symbols)
        sequence->length = (uint32_t)analyze_symbols(text.data, text.size, unit, symbols);
    return symbols != NULL;
}

static inline bool sequence_add_borders(struct scope *scope, struct sequence *sequence) {
    uint32_t *borders = scope_array(scope, sequence->length, sizeof *borders);
    if (borders)
        analyze_borders(sequence->symbols, sequence->length, borders);
    sequence->borders = borders;
    return borders != NULL;
}

static inline bool sequence_of_pattern(struct scope *scope, struct bytes pattern, kmp_unit unit,
                                       struct sequence *sequence) {
    return sequence_read(scope, pattern, unit, sequence) && sequence_add_borders(scope, sequence);
}

static inline void sequence_free(struct sequence *sequence) {
    free((void *)sequence->symbols);
    free((void *)sequence->borders);
}

#endif
