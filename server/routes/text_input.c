#include "routes/text_input.h"

unsigned warnings_wanted(const struct decoding *decoding, bool is_base64) {
    if (decoding_is_declared_binary(decoding) || decoding->continued)
        return 0;
    if (is_base64)
        return WARN_COMPRESSED;
    return WARN_COMPRESSED | WARN_WIDE_TEXT | WARN_NOT_UTF8 | WARN_UTF8_MARK | WARN_FINAL_NEWLINE;
}

unsigned warn_of_json_as_text(struct bytes media_type, const struct decoding *decoding) {
    bool says_json = bytes_equal_any_case(media_type, "application/json");
    return says_json && !decoding_is_declared_binary(decoding) ? WARN_JSON_AS_TEXT : 0;
}

bool text_input_choose(struct options *options, const struct text_input *input, struct bytes *text,
                       struct decoding *decoding) {
    enum option_id chosen;
    if (!options_choose(options, OPT_TEXT, OPT_TEXT_BASE64, true, &chosen))
        return false;
    *text = options->of[chosen].text;
    struct bytes name = options->of[OPT_ENCODING].text;
    bool is_mode = bytes_equal_any_case(name, "auto") || bytes_equal_any_case(name, "binary") ||
                   is_utf8_name(name);
    *decoding = (struct decoding){.binary_by_default = true};
    if (is_mode || chosen == OPT_TEXT_BASE64 || !input->encoding_was_in_query)
        decoding->option = name;
    return chosen == OPT_TEXT_BASE64 || is_mode || !decoding->option.data ||
           refuse(options->scope, PROBLEM_REQUEST,
                  "`text` is Unicode already, so `encoding` cannot apply to it. Send the bytes as "
                  "`text_base64`, "
                  "or name the encoding of the whole body in the query.");
}

const char *text_input_encoding(const struct text_input *input, const struct decoder *of_body) {
    return input->decoder.name[0] ? input->decoder.name : of_body->name;
}
