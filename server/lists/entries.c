#include "lists/entries.h"

#include "base/charged_list.h"
#include "text/utf8.h"

bool entry_fits(struct scope *scope, uint64_t size, const char *what, struct entry_place place) {
    return size <= scope->limits->max_pattern ||
           refuse(scope, PROBLEM_TOO_LARGE,
                  "The %s %s %lu has %lu bytes or more, and the limit is %lu. Shorten it, or raise "
                  "max-pattern.",
                  what, place.words, place.number, size, scope->limits->max_pattern);
}

bool entries_add_pattern(struct entries *entries, struct bytes pattern, struct entry_place place) {
    entries->is_binary |= entries->allows_binary && !utf8_is_valid(pattern.data, pattern.size);
    return entry_fits(entries->scope, pattern.size, "pattern", place) &&
           list_append(entries->scope, &entries->patterns, pattern, "patterns");
}

bool entries_add_label(struct entries *entries, struct bytes label, struct entry_place place) {
    if (!utf8_is_valid(label.data, label.size))
        return refuse(entries->scope, PROBLEM_REQUEST,
                      "The label %s %lu is not UTF-8. Name the list's encoding, as in "
                      "?encoding=windows-1252.",
                      place.words, place.number);
    return entry_fits(entries->scope, label.size, "label", place) &&
           list_append(entries->scope, &entries->labels, label, "labels");
}
