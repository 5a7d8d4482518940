/* Warnings: sentences that go with an answer which may not be what was meant. Any code that has the
 * scope can raise one, much as it would refuse. Under `strict` a warning is a refusal. */
#ifndef KMPD_BASE_WARNINGS_H
#define KMPD_BASE_WARNINGS_H

#include "base/scope.h"

/* A list in the order of raising, which is empty as NULL. It holds no sentence twice, and drops
 * those beyond the first MAX_WARNINGS. */
struct warning {
    struct warning *next;
    bool is_hint;
    char sentence[];
};

enum { MAX_WARNINGS = 16 };

/* Adds to the warnings of the whole answer. The sentence names the doubt and what to do about it,
 * in less than MAX_DETAIL bytes. False under `strict`, or if out of memory. */
bool scope_warn(struct scope *scope, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* The same for a mere guess, which `strict` lets pass. */
bool scope_hint(struct scope *scope, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Turns `strict` on. False if there has been a warning already. */
bool scope_be_strict(struct scope *scope);

/* As scope_warn, for any list, such as that of one text among many. */
bool warnings_add(struct scope *scope, struct warning **list, const char *sentence);
void warnings_clear(struct scope *scope, struct warning **list);

#endif
