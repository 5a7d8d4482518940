/* The `text` or `text_base64` of a JSON body, on its way into the same stages as a streamed body.
 */
#ifndef KMPD_TEXT_INPUT_H
#define KMPD_TEXT_INPUT_H

#include "http/request.h"
#include "input/warnings.h"

struct text_input {
    struct sniffer sniffer;
    struct decoder decoder;
    bool encoding_was_in_query; /* it then applied to the body, and so to `text` */
};

/* The warnings that make sense for a text that is read this way. */
unsigned warnings_wanted(const struct decoding *decoding, bool is_base64);

/* For a body that is read as text: WARN_JSON_AS_TEXT or 0. */
unsigned warn_of_json_as_text(const struct request *request, const struct decoding *decoding);

/* Finds the text, and how it is to be decoded. */
bool text_input_choose(struct request *request, const struct text_input *input, struct bytes *text,
                       struct decoding *decoding);

/* The decoder whose encoding the answer names. */
const struct decoder *text_input_decoder(const struct request *request,
                                         const struct text_input *input);

#endif
