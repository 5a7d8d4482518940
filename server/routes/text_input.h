/* How a route takes a text: the warnings that it looks for, and which option of a JSON body has
 * the text. */
#ifndef KMPD_ROUTES_TEXT_INPUT_H
#define KMPD_ROUTES_TEXT_INPUT_H

#include "diagnosis/warnings.h"
#include "request/body.h"

struct text_input {
    struct sniffer sniffer;
    bool encoding_was_in_query; /* it then applied to the body, and so to `text` */
};

/* The warnings that make sense for a text that is read this way. */
unsigned warnings_wanted(const struct body *body, const struct decoding *decoding, bool is_base64);

/* For a body that is read as plain text: the sign if its type promises JSON in some form, or 0. */
unsigned warn_of_json_as_text(const struct body *body);

/* Finds the option that has the text or the texts, and how they are to be decoded. */
bool text_input_choose(struct options *options, const struct text_input *input,
                       enum option_id *chosen, struct decoding *decoding);

#endif
