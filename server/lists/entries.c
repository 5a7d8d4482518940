#include "lists/entries.h"

#include "base/charged_list.h"
#include "diagnosis/warnings.h"
#include "text/utf8.h"

bool entry_fits(struct scope *scope, uint64_t size, const char *what, struct entry_place place) {
    return size <= scope->limits->max_pattern ||
           refuse(scope, PROBLEM_TOO_LARGE,
                  "The %s %s %lu has %lu bytes or more, and the limit is %lu. Shorten it, or raise "
                  "max-pattern.",
                  what, place.words, place.number, size, scope->limits->max_pattern);
}

const char *entries_encoding_advice(const struct entries *entries, struct bytes text) {
    unsigned sign = sniffer_warnings(entries->sniffer, false);
    if (!sign) { /* the start of the file was fine */
        struct sniffer sniffer = {.wanted = WARN_NOT_UTF8};
        sniffer_push(&sniffer, text.data, text.size);
        sign = sniffer_warnings(&sniffer, true);
    }
    /* A list may be too short for the sniffer, but only wide text has NULs. */
    struct bytes start = sniffer_sample(entries->sniffer);
    if (sign == WARN_UNDECODED_MARK)
        return "It has the byte-order mark of UTF-16 or UTF-32, so pass ?encoding=auto";
    if (sign == WARN_UNMARKED_UTF16 || memchr(start.data, 0, start.size))
        return "It looks like UTF-16. Name the list's encoding, as in ?encoding=utf-16le or "
               "utf-16be";
    return sign == WARN_DOUBLE_BYTES ? "It looks like Chinese, Japanese or Korean. Name the list's "
                                       "encoding, as in ?encoding=GBK, Big5, CP932 or CP949"
                                     : "Name the list's encoding, as in ?encoding=windows-1252";
}

bool entries_add_pattern(struct entries *entries, struct bytes pattern, struct entry_place place) {
    entries->is_binary |= entries->allows_binary && !utf8_is_valid(pattern.data, pattern.size);
    return entry_fits(entries->scope, pattern.size, "pattern", place) &&
           list_append(entries->scope, &entries->patterns, pattern, "patterns");
}

bool entries_add_label(struct entries *entries, struct bytes label, struct entry_place place) {
    if (!utf8_is_valid(label.data, label.size))
        return refuse(entries->scope, PROBLEM_REQUEST, "The label %s %lu is not UTF-8. %s.",
                      place.words, place.number, entries_encoding_advice(entries, label));
    return entry_fits(entries->scope, label.size, "label", place) &&
           list_append(entries->scope, &entries->labels, label, "labels");
}
