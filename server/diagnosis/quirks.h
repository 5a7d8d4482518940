/* Under some common labels, iconv follows the standard where most files follow Windows: in
 * Shift_JIS, a backslash becomes a yen sign. Either may be meant, so the result stays, with a
 * warning. */
#ifndef KMPD_DIAGNOSIS_QUIRKS_H
#define KMPD_DIAGNOSIS_QUIRKS_H

#include "base/bytes.h"

/* A bit for each row of the table in quirks.c: the encoding has that quirk, and the text shows it.
 */
struct quirks {
    uint8_t possible, seen;
};

/* False if out of memory. */
bool quirks_open(struct quirks *quirks, const char *encoding);
void quirks_look(struct quirks *quirks, struct bytes decoded);

/* The warnings for a text that is given back or kept, and for one that is searched. */
unsigned quirks_of_text(const struct quirks *quirks);
unsigned quirks_of_search(const struct quirks *quirks, const kmp_matcher *matcher);

#endif
