#include "stream/stretch.h"

#include "text/unicode.h"

static bool suits(kmp_extension extension, const void *bytes, size_t size) {
    if (extension == KMP_EXTEND_WORD)
        return utf8_is_valid(bytes, size);
    return extension == KMP_EXTEND_UNTIL ? size > 0
                                         : (unsigned)extension < KMP_EXTEND_UNTIL && size == 0;
}

static bool prepare(struct stretch *stretch) {
    if (stretch->extension != KMP_EXTEND_UNTIL)
        return code_set_add(&stretch->word_chars, stretch->bytes, stretch->size);
    stretch->borders = array_new(stretch->size, sizeof *stretch->borders);
    if (stretch->borders)
        kmp_borders(stretch->bytes, (uint32_t)stretch->size, stretch->borders);
    return stretch->borders != NULL;
}

kmp_status stretch_new(kmp_extension extension, const void *bytes, size_t size,
                       struct stretch **stretch) {
    if (!suits(extension, bytes, size))
        return KMP_ERR_ARGUMENT;
    if (size > UINT32_MAX)
        return KMP_ERR_TOO_LARGE;
    struct stretch *made = calloc(1, sizeof *made + size);
    if (!made)
        return KMP_ERR_MEMORY;
    *made = (struct stretch){.extension = extension, .bytes = (uint8_t *)(made + 1), .size = size};
    if (size)
        memcpy(made->bytes, bytes, size);
    if (!prepare(made)) {
        stretch_free(made);
        return KMP_ERR_MEMORY;
    }
    *stretch = made;
    return KMP_OK;
}

void stretch_free(struct stretch *stretch) {
    if (!stretch)
        return;
    free(stretch->borders);
    free(stretch->word_chars.bits);
    free(stretch);
}

size_t stretch_memory(const struct stretch *stretch) {
    return sizeof *stretch + stretch->size + stretch->word_chars.size +
           (stretch->borders ? stretch->size * sizeof *stretch->borders : 0);
}

/* It stops short of the window's end if a character is cut there. */
static void pass_word(struct stretch *stretch, const struct window *window) {
    for (struct utf8_char next; (next = window_character(window, stretch->end)).size;
         stretch->end += next.size)
        if (!unicode_is_word(next.code) && !code_set_has(&stretch->word_chars, next.code)) {
            stretch->is_open = false;
            return;
        }
}

/* These two return how many of the bytes belong to the stretch. */
static size_t pass_line(struct stretch *stretch, const uint8_t *text, size_t size) {
    enum {
        STEP = 256
    }; /* so that looking for one kind of line end does not run far past the other */
    size = min_u64(size, STEP);
    const uint8_t *lf = memchr(text, '\n', size);
    const uint8_t *cr = memchr(text, '\r', lf ? (size_t)(lf - text) : size);
    stretch->is_open = !lf && !cr;
    return stretch->is_open ? size : (size_t)((cr ? cr : lf) - text);
}

static size_t pass_until(struct stretch *stretch, const uint8_t *text, size_t size) {
    size_t at = 0, matched = stretch->matched;
    while (at < size && matched < stretch->size) {
        if (matched == 0 && text[at] != stretch->bytes[0]) {
            const uint8_t *first = memchr(text + at, stretch->bytes[0], size - at);
            at = first ? (size_t)(first - text) : size;
            continue;
        }
        while (matched && text[at] != stretch->bytes[matched])
            matched = stretch->borders[matched - 1];
        matched += text[at++] == stretch->bytes[matched];
    }
    stretch->is_open = matched < stretch->size;
    stretch->matched = stretch->is_open ? matched : 0;
    return at;
}

static void pass_bytes(struct stretch *stretch, const struct window *window) {
    while (stretch->is_open && stretch->end < window->end) {
        const uint8_t *text;
        size_t size = window_span(window, stretch->end, window->end, &text);
        if (stretch->extension != KMP_EXTEND_TEXT)
            size = (stretch->extension == KMP_EXTEND_LINE ? pass_line : pass_until)(stretch, text,
                                                                                    size);
        stretch->end += size;
    }
}

void stretch_advance(struct stretch *stretch, const struct window *window) {
    (stretch->extension == KMP_EXTEND_WORD ? pass_word : pass_bytes)(stretch, window);
    stretch->is_open &= !window->has_ended;
}

uint64_t stretch_extend(struct stretch *stretch, const struct window *window, uint64_t end) {
    if (end <= stretch->end)
        return end;
    stretch->end = end;
    stretch->is_open = true;
    stretch_advance(stretch, window);
    return stretch->end;
}
