#include "diagnosis/sniffer.h"

#include "diagnosis/warnings.h"

static bool is_valid(void *user, const void *text, size_t size) {
    (void)user;
    return utf8_is_valid(text, size);
}

/* Most text has no byte below 7, and is passed eight bytes at a time. */
static void count_high_halves(struct sniffer *sniffer, const uint8_t *text, size_t size) {
    for (size_t at = 0; at < size; at += 8) {
        uint64_t bytes = size - at >= 8 ? load_u64(text + at) : 0;
        if (!((bytes - 0x0707070707070707U) & ~bytes & HIGH_BITS))
            continue;
        for (size_t i = at; i < at + 8 && i < size; i++)
            sniffer->high_halves[(sniffer->seen + i) % 2] += is_high_half(text[i]);
    }
}

/* Copies what `text` has of the `room` bytes from the offset `from` on. */
static void keep(const struct sniffer *sniffer, struct bytes text, size_t from, uint8_t *out,
                 size_t room) {
    size_t first = max_u64(from, sniffer->seen),
           end = min_u64(from + room, sniffer->seen + text.size);
    if (first < end)
        memcpy(out + (first - from), text.data + (first - sniffer->seen), end - first);
}

void sniffer_push(struct sniffer *sniffer, const uint8_t *text, size_t size) {
    size = min_u64(size, SNIFFED_SIZE - sniffer->seen);
    if (size == 0 || !sniffer->wanted)
        return;
    struct bytes piece = {text, size};
    keep(sniffer, piece, 0, sniffer->sample, sizeof sniffer->sample);
    keep(sniffer, piece, TAR_MARK_AT, sniffer->tar_mark, sizeof sniffer->tar_mark);
    if (sniffer->wanted & WARN_FORM_FIELDS)
        form_look_push(&sniffer->form, piece);
    if (sniffer->wanted & WARN_RECORDS)
        record_look_push(&sniffer->records, piece);
    if (sniffer->wanted & WARN_UNMARKED_UTF16)
        count_high_halves(sniffer, text, size);
    if (sniffer->wanted & WARN_NOT_UTF8)
        pair_look_push(&sniffer->pairs, piece);
    if ((sniffer->wanted & WARN_NOT_UTF8) && !sniffer->not_utf8)
        sniffer->not_utf8 = !utf8_join(&sniffer->joiner, text, size, is_valid, NULL);
    sniffer->seen += size;
}

/* In UTF-16 they are all at the same side of their pairs. */
static bool looks_like_utf16(const struct sniffer *sniffer) {
    size_t most = max_u64(sniffer->high_halves[0], sniffer->high_halves[1]),
           least = min_u64(sniffer->high_halves[0], sniffer->high_halves[1]);
    struct bytes sample = sniffer_sample(sniffer);
    return (most >= 3 && most >= sniffer->seen / 20 && least <= most / 8) ||
           starts_like_utf16(sample);
}

bool sniffer_is_sure_of_utf16(const struct sniffer *sniffer) {
    struct bytes sample = sniffer_sample(sniffer);
    return reads_well_as_utf16(sample) || starts_like_utf16(sample);
}

/* The one explanation that fits best. */
static unsigned diagnose(const struct sniffer *sniffer, bool ended) {
    struct bytes first = sniffer_sample(sniffer);
    bool cut_short = ended && sniffer->seen < SNIFFED_SIZE && sniffer->joiner.size;
    unsigned mark = utf8_mark_size(first.data, first.size) ? WARN_UTF8_MARK : 0;
    unsigned signature = signature_of(first);
    if ((signature & WARN_COMPRESSED) && (sniffer->wanted & WARN_PACKED_TWICE))
        return WARN_PACKED_TWICE;
    if (signature)
        return signature;
    if (is_tar_mark(sniffer->tar_mark))
        return WARN_TAR;
    if (!mark && marked_encoding(first))
        return WARN_UNDECODED_MARK;
    if (starts_like_utf32(first))
        return WARN_UNMARKED_UTF32;
    if (looks_like_utf16(sniffer))
        return WARN_UNMARKED_UTF16;
    if (looks_like_form(&sniffer->form) &&
        (sniffer->form.is_encoded || memcmp(first.data, "text=", 5) == 0))
        return WARN_FORM_FIELDS;
    if (looks_like_fasta(&sniffer->records) || looks_like_fastq(&sniffer->records))
        return sniffer->records.first == '>' ? WARN_FASTA : WARN_FASTQ;
    if (!sniffer->not_utf8 && !cut_short)
        return mark;
    return mark |
           (looks_like_double_bytes(&sniffer->pairs) ? WARN_DOUBLE_BYTES : WARN_SINGLE_BYTES);
}

unsigned sniff_form(struct bytes body) {
    struct sniffer sniffer = {.wanted = WARN_COMPRESSED | WARN_UNMARKED};
    sniffer_push(&sniffer, body.data, body.size);
    return sniffer_warnings(&sniffer, true);
}

unsigned sniffer_warnings(const struct sniffer *sniffer, bool ended) {
    return sniffer->wanted ? diagnose(sniffer, ended) & sniffer->wanted : 0;
}
