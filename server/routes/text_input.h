/* The `text` or `text_base64` of a JSON body, on its way into the same stages as a streamed body.
 */
#ifndef KMPD_ROUTES_TEXT_INPUT_H
#define KMPD_ROUTES_TEXT_INPUT_H

#include "request/options.h"
#include "text/decode.h"
#include "text/warnings.h"

struct text_input {
    struct sniffer sniffer;
    struct decoder decoder;
    bool encoding_was_in_query; /* it then applied to the body, and so to `text` */
};

/* The warnings that make sense for a text that is read this way. */
unsigned warnings_wanted(const struct decoding *decoding, bool is_base64);

/* For a body that is read as text: WARN_JSON_AS_TEXT or 0. */
unsigned warn_of_json_as_text(struct bytes media_type, const struct decoding *decoding);

/* Finds the text, and how it is to be decoded. */
bool text_input_choose(struct options *options, const struct text_input *input, struct bytes *text,
                       struct decoding *decoding);

/* The encoding that the answer names; empty if none. */
const char *text_input_encoding(const struct text_input *input, const struct decoder *of_body);

#endif
