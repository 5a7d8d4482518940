/* Warnings: signs, in the first 64 KiB of a text, that the answer is not what was meant. */
#ifndef KMPD_TEXT_WARNINGS_H
#define KMPD_TEXT_WARNINGS_H

#include "base/scope.h"
#include "text/utf8.h"

/* Bits, in the order of their sentences. */
enum warning {
    WARN_GZIP = 1 << 0,
    WARN_ZSTD = 1 << 1,
    WARN_UNMARKED_UTF16 = 1 << 2,
    WARN_UNDECODED_MARK = 1 << 3,
    WARN_NOT_UTF8 = 1 << 4,
    WARN_UTF8_MARK = 1 << 5,
    WARN_JSON_AS_TEXT = 1 << 6,
    WARN_FINAL_NEWLINE = 1 << 7,
    WARN_EDGE_SPACES = 1 << 8,
    WARN_JSON_AS_LINES = 1 << 9,

    WARN_COMPRESSED = WARN_GZIP | WARN_ZSTD,
    WARN_WIDE_TEXT = WARN_UNMARKED_UTF16 | WARN_UNDECODED_MARK
};

/* The sentence for the lowest bit of `warnings`. */
const char *warning_text(unsigned warnings);

struct sniffer {
    unsigned wanted; /* the warnings that would make sense for this request */
    size_t seen;
    uint8_t first[4];
    size_t high_halves[2]; /* at even and at odd offsets */
    struct utf8_joiner joiner;
    bool not_utf8;
};

void sniffer_push(struct sniffer *sniffer, const uint8_t *text, size_t size);
/* `ended` says that no more text follows. */
unsigned sniffer_warnings(const struct sniffer *sniffer, bool ended);

/* Whether a whole body is compressed or UTF-16 without saying so. */
unsigned sniff_form(struct bytes body);

#endif
