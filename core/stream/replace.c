#include "stream/replace.h"

#include "list.h"

bool replacer_copy_to(struct replacer *replacer, uint64_t offset) {
    while (replacer->written < offset) {
        const uint8_t *bytes;
        size_t size = window_span(replacer->window, replacer->written, offset, &bytes);
        replacer->written += size;
        if (!replacer->on_text(replacer->user, bytes, size))
            return false;
    }
    return true;
}

bool replacer_replace(struct replacer *replacer, const kmp_match *match) {
    if (!replacer_copy_to(replacer, match->start))
        return false;
    const kmp_list *list = replacer->replacements;
    size_t size;
    const void *bytes = kmp_list_get(list, list->count == 1 ? 0 : match->pattern, &size);
    uint64_t at = match->start;
    while (size && at < match->end) {
        if (!replacer->on_text(replacer->user, bytes, size))
            return false;
        at = replacer->per_character ? window_ahead(replacer->window, at, 1) : match->end;
    }
    replacer->written = match->end;
    return true;
}
