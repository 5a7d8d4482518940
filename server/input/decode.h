/* Text in some encoding in, UTF-8 out. UTF-8 and binary pass through untouched.
 */
#ifndef KMPD_INPUT_DECODE_H
#define KMPD_INPUT_DECODE_H

#include <iconv.h>

#include "base/scope.h"
#include "base/sink.h"
#include "input/known_encodings.h"

/* What a request says about its encoding. */
struct decoding {
    struct bytes option;  /* `encoding`; its data is NULL if it is not given */
    struct bytes charset; /* from Content-Type */
    bool binary_by_default;
    bool is_any_file;              /* by the caller's word, so it is never refused as unreadable */
    bool has_cursors;              /* part of a longer stream, which cannot be decoded */
    bool continued;                /* not the start of that stream, so it has no mark */
    bool names_lines;              /* in errors, for a body that people edit by line */
    struct known_encodings *known; /* NULL if no other text follows */
};

struct decoder {
    struct scope *scope;
    struct sink next;
    char name[ENCODING_NAME_SIZE]; /* of the encoding that is decoded; empty if none is */
    iconv_t iconv;
    struct known_encodings *known;
    bool has_cursors, awaits_mark, is_open, has_output;
    bool names_lines, after_cr;
    bool is_undecodable; /* the failure was that of the text, at `offset` */
    struct quirks quirks;
    struct byte_order *order; /* while that is not yet known */
    uint8_t held[16];         /* the first bytes, or an unfinished character */
    size_t held_size;
    uint64_t offset, line_ends;
};

static inline bool decoding_is_declared_binary(const struct decoding *decoding) {
    return bytes_equal_any_case(decoding->option, "binary");
}

/* Whether the text is taken as bytes, whatever it starts with. */
static inline bool decoding_is_binary(const struct decoding *decoding) {
    return decoding->option.data ? decoding_is_declared_binary(decoding)
                                 : decoding->binary_by_default;
}

bool decoder_open(struct decoder *decoder, struct scope *scope, const struct decoding *decoding,
                  struct sink next);
bool decoder_push(void *self, const void *bytes, size_t size);
bool decoder_finish(struct decoder *decoder);
void decoder_free(struct decoder *decoder);

bool is_utf8_name(struct bytes name);

#endif
