#include "text/warnings.h"

#include "text/decode.h"

enum { SNIFFED_SIZE = 64 * 1024 };

const char *warning_text(unsigned warnings) {
    static const char *const sentences[] = {
        "The body looks like gzip but was read as it is. Add the header Content-Encoding: gzip.",
        "The body looks like zstd but was read as it is. Add the header Content-Encoding: zstd.",
        "The text looks like UTF-16 with no byte-order mark. Pass encoding=utf-16le or "
        "encoding=utf-16be.",
        "The text starts with a UTF-16 or UTF-32 byte-order mark but was read as bytes. Pass "
        "encoding=auto.",
        "A pattern is not ASCII, and the text is not valid UTF-8. Name its encoding, as in "
        "encoding=windows-1252.",
        "The text starts with a UTF-8 byte-order mark, which offsets count as 3 bytes or 1 "
        "character.",
        "The application/json body was read as plain text, because the query names the patterns. "
        "To use the JSON form, name them in the body.",
        "The text ends in a newline, which counts as a symbol. Use printf rather than echo to "
        "leave it out.",
        "Some lines begin or end with spaces, which were kept as part of their patterns.",
        "The list looks like a JSON array but was read as lines. Send it as {\"patterns\":[...]}."};
    return sentences[__builtin_ctz(warnings)];
}

static bool is_valid(void *user, const void *text, size_t size) {
    (void)user;
    return utf8_is_valid(text, size);
}

/* In UTF-16, Latin characters have a high byte of 0; Greek, Cyrillic, Hebrew and Arabic have 3
 * to 6. Other text hardly holds those bytes, so most of it is passed eight at a time. */
static void count_high_halves(struct sniffer *sniffer, const uint8_t *text, size_t size) {
    for (size_t at = 0; at < size; at += 8) {
        uint64_t bytes = size - at >= 8 ? load_u64(text + at) : 0;
        if (!((bytes - 0x0707070707070707U) & ~bytes & HIGH_BITS))
            continue;
        for (size_t i = at; i < at + 8 && i < size; i++)
            sniffer->high_halves[(sniffer->seen + i) % 2] +=
                text[i] == 0 || (text[i] >= 3 && text[i] <= 6);
    }
}

void sniffer_push(struct sniffer *sniffer, const uint8_t *text, size_t size) {
    size = min_u64(size, SNIFFED_SIZE - sniffer->seen);
    if (size == 0 || !sniffer->wanted)
        return;
    if (sniffer->seen < sizeof sniffer->first)
        memcpy(sniffer->first + sniffer->seen, text,
               min_u64(size, sizeof sniffer->first - sniffer->seen));
    if (sniffer->wanted & WARN_UNMARKED_UTF16)
        count_high_halves(sniffer, text, size);
    if ((sniffer->wanted & WARN_NOT_UTF8) && !sniffer->not_utf8)
        sniffer->not_utf8 = !utf8_join(&sniffer->joiner, text, size, is_valid, NULL);
    sniffer->seen += size;
}

/* In UTF-16 they are all at the same side of their pairs. */
static bool looks_like_utf16(const struct sniffer *sniffer) {
    size_t most = max_u64(sniffer->high_halves[0], sniffer->high_halves[1]),
           least = min_u64(sniffer->high_halves[0], sniffer->high_halves[1]);
    return most >= 3 && most >= sniffer->seen / 20 && least <= most / 8;
}

/* The one explanation that fits best. */
static unsigned diagnose(const struct sniffer *sniffer, bool ended) {
    struct bytes first = {sniffer->first, min_u64(sniffer->seen, sizeof sniffer->first)};
    bool cut_short = ended && sniffer->seen < SNIFFED_SIZE && sniffer->joiner.size;
    unsigned mark = utf8_mark_size(first.data, first.size) ? WARN_UTF8_MARK : 0;
    if (memcmp(sniffer->first, "\x1F\x8B\x08", 3) == 0)
        return WARN_GZIP;
    if (memcmp(sniffer->first, "\x28\xB5\x2F\xFD", 4) == 0)
        return WARN_ZSTD;
    if (!mark && marked_encoding(first))
        return WARN_UNDECODED_MARK;
    if (looks_like_utf16(sniffer))
        return WARN_UNMARKED_UTF16;
    return mark | (sniffer->not_utf8 || cut_short ? WARN_NOT_UTF8 : 0U);
}

unsigned sniff_form(struct bytes body) {
    struct sniffer sniffer = {.wanted = WARN_COMPRESSED | WARN_UNMARKED_UTF16};
    sniffer_push(&sniffer, body.data, body.size);
    return sniffer_warnings(&sniffer, true);
}

unsigned sniffer_warnings(const struct sniffer *sniffer, bool ended) {
    return diagnose(sniffer, ended) & sniffer->wanted;
}
