/* How a route reads a text: the warnings that it looks for, and the way of a JSON body's text into
 * the same stages as a streamed one. */
#ifndef KMPD_ROUTES_TEXT_INPUT_H
#define KMPD_ROUTES_TEXT_INPUT_H

#include "base/sink.h"
#include "diagnosis/warnings.h"
#include "request/body.h"

struct text_input {
    struct sniffer sniffer;
    struct decoder decoder;
    bool encoding_was_in_query; /* it then applied to the body, and so to `text` */
};

/* The warnings that make sense for a text that is read this way. */
unsigned warnings_wanted(const struct body *body, const struct decoding *decoding, bool is_base64);

/* For a body that is read as plain text: the sign if its type promises JSON in some form, or 0. */
unsigned warn_of_json_as_text(const struct body *body);

/* Finds the option that has the text or the texts, and how they are to be decoded. */
bool text_input_choose(struct options *options, const struct text_input *input,
                       enum option_id *chosen, struct decoding *decoding);
/* Unpacks and decodes the one text of a JSON body. */
bool text_input_feed(struct text_input *input, struct body *body, const struct decoding *decoding,
                     struct sink sink);

/* The decoder whose encoding the answer names. Its name is empty if nothing was decoded. */
const struct decoder *text_input_decoder(const struct text_input *input, const struct body *body);

#endif
