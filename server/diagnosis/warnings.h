/* The signs that a text can show of having been misread, and the warning for each. A warning that
 * the sniffer does not find needs no sign: see base/warnings.h. */
#ifndef KMPD_DIAGNOSIS_WARNINGS_H
#define KMPD_DIAGNOSIS_WARNINGS_H

#include "base/warnings.h"
#include "diagnosis/signatures.h"
#include "diagnosis/sniffer.h"

/* Bits. An answer lists the lowest first. */
enum sign {
    WARN_GZIP = 1 << 0,
    WARN_ZSTD = 1 << 1,
    WARN_UNMARKED_UTF16 = 1 << 2,
    WARN_UNDECODED_MARK = 1 << 3,
    WARN_SINGLE_BYTES = 1 << 4,
    WARN_UTF8_MARK = 1 << 5,
    WARN_JSON_AS_TEXT = 1 << 6,
    WARN_FINAL_NEWLINE = 1 << 7,
    WARN_PACKED_TWICE = 1 << 8, /* if it is wanted, it stands in for WARN_COMPRESSED */
    WARN_XZ = 1 << 9,
    WARN_BZIP2 = 1 << 10,
    WARN_ZIP = 1 << 11,
    WARN_7Z = 1 << 12,
    WARN_TAR = 1 << 13,
    WARN_PDF = 1 << 14,
    WARN_FASTA = 1 << 15,
    WARN_FASTQ = 1 << 16,
    WARN_FORM_FIELDS = 1 << 17,
    WARN_JSON_ANALYZED = 1 << 18,
    WARN_SHIFT_JIS = 1 << 19,
    WARN_EUC_JP = 1 << 20,
    WARN_GB2312 = 1 << 21,
    WARN_JOHAB = 1 << 22,
    WARN_ISO_8859 = 1 << 23,
    WARN_DOUBLE_BYTES = 1 << 24,
    WARN_EVENTS_AS_TEXT = 1 << 25,
    WARN_NDJSON_AS_TEXT = 1 << 26,
    WARN_UNMARKED_UTF32 = 1 << 27,

    WARN_NOT_UTF8 = WARN_SINGLE_BYTES | WARN_DOUBLE_BYTES,
    WARN_COMPRESSED = WARN_GZIP | WARN_ZSTD | WARN_XZ | WARN_BZIP2,
    WARN_PACKAGED = WARN_COMPRESSED | WARN_ZIP | WARN_7Z | WARN_TAR | WARN_PDF,
    WARN_RECORDS = WARN_FASTA | WARN_FASTQ,
    WARN_UNMARKED = WARN_UNMARKED_UTF16 | WARN_UNMARKED_UTF32,
    WARN_WIDE_TEXT = WARN_UNMARKED | WARN_UNDECODED_MARK,
    WARN_UNREADABLE = WARN_COMPRESSED | WARN_ZIP | WARN_7Z | WARN_PDF | WARN_WIDE_TEXT
};

/* The sentence for the lowest bit of `warnings`. */
const char *warning_text(unsigned warnings);
/* Adds the sentence for each bit of `signs` to a list, as warnings_add does. */
bool warn_of(struct scope *scope, struct warning **list, unsigned signs);

/* Why a text cannot be searched, and what to do about it. */
struct obstacle {
    const char *what, *advice;
};

/* For the sign of a kind of file, or of wide text. */
struct obstacle obstacle_of(unsigned sign, bool was_unpacked);

#endif
