#include "base/warnings.h"

#include <stdarg.h>

static size_t size_for(const char *sentence) {
    return sizeof(struct warning) + strlen(sentence) + 1;
}

static bool append(struct scope *scope, struct warning **list, const char *sentence, bool is_hint) {
    for (size_t count = 1; *list; list = &(*list)->next, count++)
        if (count == MAX_WARNINGS || strcmp((*list)->sentence, sentence) == 0)
            return true;
    struct warning *warning = *list = scope_array(scope, size_for(sentence), 1);
    if (!warning)
        return false;
    warning->next = NULL;
    warning->is_hint = is_hint;
    memcpy(warning->sentence, sentence, strlen(sentence) + 1);
    return true;
}

bool warnings_add(struct scope *scope, struct warning **list, const char *sentence) {
    return scope->is_strict ? refuse(scope, PROBLEM_DOUBTFUL, "%s", sentence)
                            : append(scope, list, sentence, false);
}

void warnings_clear(struct scope *scope, struct warning **list) {
    while (*list) {
        struct warning *first = *list;
        *list = first->next;
        scope_refund(scope, size_for(first->sentence));
        free(first);
    }
}

bool scope_warn(struct scope *scope, const char *format, ...) {
    char sentence[MAX_DETAIL];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(sentence, sizeof sentence, format, arguments);
    va_end(arguments);
    return warnings_add(scope, &scope->warnings, sentence);
}

bool scope_hint(struct scope *scope, const char *format, ...) {
    char sentence[MAX_DETAIL];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(sentence, sizeof sentence, format, arguments);
    va_end(arguments);
    return append(scope, &scope->warnings, sentence, true);
}

bool scope_be_strict(struct scope *scope) {
    scope->is_strict = true;
    for (const struct warning *warning = scope->warnings; warning; warning = warning->next)
        if (!warning->is_hint)
            return refuse(scope, PROBLEM_DOUBTFUL, "%s", warning->sentence);
    return true;
}
