#include "routes/text_input.h"

unsigned warnings_wanted(const struct body *body, const struct decoding *decoding, bool is_base64) {
    if (decoding_is_declared_binary(decoding) || decoding->continued)
        return 0;
    unsigned packaged = WARN_PACKAGED | (body_unpacks(body, false) ? WARN_PACKED_TWICE : 0U);
    if (is_base64)
        return packaged;
    bool says_form = !body->options->json.root && body_says_form(body);
    return packaged | WARN_WIDE_TEXT | WARN_NOT_UTF8 | WARN_UTF8_MARK | WARN_FINAL_NEWLINE |
           WARN_RECORDS | (says_form ? WARN_FORM_FIELDS : 0U);
}

unsigned warn_of_json_as_text(const struct body *body) {
    struct bytes type = body->headers->media_type;
    if (body->options->of[OPT_FORMAT].given || decoding_is_declared_binary(&body->intake.decoding))
        return 0;
    return bytes_equal_any_case(type, "application/json")       ? WARN_JSON_AS_TEXT
           : bytes_equal_any_case(type, "text/event-stream")    ? WARN_EVENTS_AS_TEXT
           : bytes_equal_any_case(type, "application/x-ndjson") ? WARN_NDJSON_AS_TEXT
                                                                : 0U;
}

bool text_input_choose(struct options *options, const struct text_input *input,
                       enum option_id *chosen, struct decoding *decoding) {
    if (!options_choose(options, OPT_TEXT, OPT_TEXTS, true, chosen))
        return false;
    struct bytes name = options->of[OPT_ENCODING].text;
    bool is_mode = bytes_equal_any_case(name, "auto") || bytes_equal_any_case(name, "binary") ||
                   is_utf8_name(name);
    *decoding = (struct decoding){.binary_by_default = true};
    if (is_mode || *chosen == OPT_TEXT_BASE64 || !input->encoding_was_in_query)
        decoding->option = name;
    decoding->is_any_file =
        *chosen == OPT_TEXT_BASE64 && !name.data && !options->of[OPT_UNPACK].given;
    return *chosen == OPT_TEXT_BASE64 || is_mode || !decoding->option.data ||
           refuse(options->scope, PROBLEM_REQUEST,
                  "`%s` is Unicode already, so `encoding` cannot apply to it. Send the bytes as "
                  "`text_base64`, or name the encoding of the whole body in the query.",
                  *chosen == OPT_TEXTS ? "texts" : "text");
}
