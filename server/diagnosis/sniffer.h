/* Looks in the first 64 KiB of a text for signs that the answer will not be what was meant. */
#ifndef KMPD_DIAGNOSIS_SNIFFER_H
#define KMPD_DIAGNOSIS_SNIFFER_H

#include "diagnosis/looks.h"
#include "diagnosis/scripts.h"
#include "diagnosis/tar_header.h"
#include "text/utf8.h"

enum { SAMPLE_SIZE = 256, SNIFFED_SIZE = 64 * 1024 };

struct sniffer {
    unsigned wanted; /* the signs that would make sense for this request */
    size_t seen;
    uint8_t sample[SAMPLE_SIZE];
    uint8_t tar_mark[TAR_MARK_SIZE];
    size_t high_halves[2]; /* at even and at odd offsets */
    struct utf8_joiner joiner;
    bool not_utf8;
    struct pair_look pairs;
    struct form_look form;
    struct record_look records;
};

void sniffer_push(struct sniffer *sniffer, const uint8_t *text, size_t size);
/* The signs so far. `ended` says that no more text follows. */
unsigned sniffer_warnings(const struct sniffer *sniffer, bool ended);
/* After WARN_UNMARKED_UTF16: false if the text could as well be words with a NUL after each. */
bool sniffer_is_sure_of_utf16(const struct sniffer *sniffer);

static inline struct bytes sniffer_sample(const struct sniffer *sniffer) {
    return (struct bytes){sniffer->sample, min_u64(sniffer->seen, SAMPLE_SIZE)};
}

/* Whether a whole body is compressed, UTF-16 or UTF-32 without saying so. */
unsigned sniff_form(struct bytes body);

#endif
