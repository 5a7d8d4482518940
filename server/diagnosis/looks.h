/* Whether a text, seen in pieces, begins like something that should have been read another way. */
#ifndef KMPD_DIAGNOSIS_LOOKS_H
#define KMPD_DIAGNOSIS_LOOKS_H

#include "base/bytes.h"

/* name=value&name=value, as HTML forms and `requests.post(data={...})` send them. */
struct form_look {
    uint8_t name_size;
    bool is_ruled_out, in_value, has_value;
    bool is_encoded; /* it has more than a single plain value */
};

void form_look_push(struct form_look *look, struct bytes text);

static inline bool looks_like_form(const struct form_look *look) {
    return !look->is_ruled_out && look->has_value;
}

/* A header line, a line of sequence, and for FASTQ a `+` line. */
struct record_look {
    uint8_t first, last; /* the first byte, and the latest */
    uint8_t line;        /* how many lines have ended */
    uint8_t letters;
    bool is_ruled_out, is_protein, has_separator;
};

void record_look_push(struct record_look *look, struct bytes text);
bool looks_like_fasta(const struct record_look *look);
bool looks_like_fastq(const struct record_look *look);

/* JSON with escapes in its strings, anywhere in a text. */
struct json_look {
    uint8_t last;
    bool has_escape, has_structure;
};

void json_look_push(struct json_look *look, struct bytes text);

static inline bool looks_like_escaped_json(const struct json_look *look) {
    return look->has_escape && look->has_structure;
}

#endif
