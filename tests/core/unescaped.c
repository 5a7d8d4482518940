#include "core/unescaped.h"

#include "check.h"
#include "text/utf8.h"

#define HEX "0123456789abcdefABCDEF"

/* An escape's `size`, or 0, and the `count` bytes that it stands for. */
struct meaning {
    size_t size, count;
    uint8_t bytes[UTF8_MAX];
};

static struct meaning code_meaning(size_t size, unsigned long code) {
    struct meaning meaning = {0};
    if (code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF)) {
        meaning.size = size;
        meaning.count = utf8_encode((uint32_t)code, meaning.bytes);
    }
    return meaning;
}

static bool starts_with(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

/* The number of exactly `digits` hex digits after `prefix`, or -1. */
static long hex_after(const char *text, const char *prefix, size_t digits) {
    char copy[9] = "";
    if (!starts_with(text, prefix) || strspn(text + strlen(prefix), HEX) < digits)
        return -1;
    return strtol(memcpy(copy, text + strlen(prefix), digits), NULL, 16);
}

static struct meaning backslash_meaning(const char *text) {
    static const char letters[] = "\"'\\/bfnrt", meanings[] = "\"'\\/\b\f\n\r\t";
    const char *letter = text[1] ? strchr(letters, text[1]) : NULL;
    long byte = hex_after(text, "\\x", 2), unit = hex_after(text, "\\u", 4);
    if (letter)
        return code_meaning(2, (unsigned long)meanings[letter - letters]);
    if (byte >= 0)
        return (struct meaning){4, 1, {(uint8_t)byte}};
    long low = unit / 0x400 == 0x36 ? hex_after(text + 6, "\\u", 4) : -1;
    if (low / 0x400 == 0x37)
        return code_meaning(12, (unsigned long)(0x10000 + unit % 0x400 * 0x400 + low % 0x400));
    return unit >= 0 ? code_meaning(6, (unsigned long)unit)
                     : code_meaning(10, (unsigned long)hex_after(text, "\\U", 8));
}

static struct meaning html_meaning(const char *text) {
    static const char *const names[] = {"&amp;", "&lt;", "&gt;", "&quot;", "&apos;", "&nbsp;"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (starts_with(text, names[i]))
            return code_meaning(strlen(names[i]), (uint8_t) "&<>\"'\xA0"[i]);
    bool is_hex = starts_with(text, "&#x");
    size_t first = 2 + is_hex;
    size_t digits = text[1] == '#' ? strspn(text + first, is_hex ? HEX : "0123456789") : 0;
    if (digits == 0 || digits > 7U - is_hex || text[first + digits] != ';')
        return (struct meaning){0};
    return code_meaning(first + digits + 1, strtoul(text + first, NULL, is_hex ? 16 : 10));
}

/* A zero byte follows the text. */
static struct meaning meaning_at(const char *text, unsigned kinds) {
    if ((kinds & KMP_ESCAPE_BACKSLASH) && *text == '\\')
        return backslash_meaning(text);
    if ((kinds & KMP_ESCAPE_PERCENT) && hex_after(text, "%", 2) >= 0)
        return (struct meaning){3, 1, {(uint8_t)hex_after(text, "%", 2)}};
    if ((kinds & KMP_ESCAPE_HTML) && *text == '&')
        return html_meaning(text);
    if (!(kinds & KMP_ESCAPE_ANSI) || !starts_with(text, "\x1B["))
        return (struct meaning){0};
    size_t last = 2 + strspn(text + 2, "0123456789:;<=>?");
    return (struct meaning){.size = last <= 62 && text[last] >= '@' && text[last] <= '~' ? last + 1
                                                                                         : 0};
}

static struct unescaped room_for(size_t size) {
    return (struct unescaped){zeroed(size, 1), 0, zeroed(size, sizeof(size_t)),
                              zeroed(size, sizeof(size_t))};
}

static void add(struct unescaped *text, uint8_t byte, size_t start, size_t end) {
    text->bytes[text->size] = byte;
    text->starts[text->size] = start;
    text->ends[text->size++] = end;
}

struct unescaped unescaped_as_sent(const uint8_t *text, size_t size) {
    struct unescaped sent = room_for(size);
    for (size_t at = 0; at < size; at++)
        add(&sent, text[at], at, at + 1);
    return sent;
}

void unescaped_undo(struct unescaped *text, unsigned kinds) {
    struct unescaped next = room_for(text->size);
    for (size_t at = 0, in_a_row = 0, end; at < text->size; at = end) {
        struct meaning meaning = meaning_at((const char *)text->bytes + at, kinds);
        end = at + max_u64(meaning.size, 1);
        in_a_row = meaning.size && meaning.count == 0 ? in_a_row + 1 : 0;
        for (size_t i = at; (meaning.size == 0 || in_a_row > 64) && i < end; i++)
            add(&next, text->bytes[i], text->starts[i], text->ends[i]);
        for (size_t i = 0; i < meaning.count; i++)
            add(&next, meaning.bytes[i], text->starts[at], text->ends[end - 1]);
    }
    unescaped_free(text);
    *text = next;
}

void unescaped_free(struct unescaped *text) {
    free(text->bytes);
    free(text->starts);
    free(text->ends);
}
