#include "text/escapes.h"

enum {
    FIRST_HIGH_SURROGATE = 0xD800,
    FIRST_LOW_SURROGATE = 0xDC00,
    PAST_SURROGATES = 0xE000,
    MAX_ANSI_PARAMETERS = 60
};

const uint8_t escape_kind_of[] = {['\\'] = KMP_ESCAPE_BACKSLASH,
                                  ['%'] = KMP_ESCAPE_PERCENT,
                                  ['&'] = KMP_ESCAPE_HTML,
                                  [ANSI_START] = KMP_ESCAPE_ANSI};
const uint8_t escape_short_form[] = {
    ['"'] = '"',  ['\''] = '\'', ['\\'] = '\\', ['/'] = '/', ['b'] = '\b',
    ['f'] = '\f', ['n'] = '\n',  ['r'] = '\r',  ['t'] = '\t'};
const uint8_t escape_digit[] = {['0'] = 1, 2,  3,  4,  5,  6,          7,  8,  9,  10, ['A'] = 11,
                                12,        13, 14, 15, 16, ['a'] = 11, 12, 13, 14, 15, 16};

/* Bytes that are read from left to right. */
struct input {
    const uint8_t *text;
    size_t at, size;
    bool ran_out;
};

/* The next byte, or -1. */
static int peek(struct input *input) {
    input->ran_out |= input->at == input->size;
    return input->at < input->size ? input->text[input->at] : -1;
}

static bool take(struct input *input, const char *wanted) {
    size_t from = input->at;
    for (; *wanted && peek(input) == *wanted; wanted++)
        input->at++;
    if (*wanted)
        input->at = from;
    return !*wanted;
}

static unsigned digit_value(int byte) {
    return escape_digit[(uint8_t)byte] - 1U;
}

static bool take_number(struct input *input, unsigned base, size_t fewest, size_t most,
                        uint32_t *number) {
    size_t digits = 0;
    *number = 0;
    for (unsigned digit; digits < most && (digit = digit_value(peek(input))) < base; digits++) {
        *number = *number * base + digit;
        input->at++;
    }
    return digits >= fewest;
}

static bool mean_code(struct escape *escape, uint32_t code) {
    if (code >= UTF8_ILL_FORMED || (code >= FIRST_HIGH_SURROGATE && code < PAST_SURROGATES))
        return false;
    uint8_t bytes[UTF8_MAX];
    escape->meaning_size = (uint32_t)utf8_encode(code, bytes);
    escape->meaning = (uint32_t)get_le(bytes, escape->meaning_size);
    return true;
}

static bool read_hex_byte(struct input *input, struct escape *escape) {
    escape->meaning_size = 1;
    return take_number(input, 16, 2, 2, &escape->meaning);
}

static bool read_utf16(struct input *input, struct escape *escape) {
    uint32_t unit, low;
    if (!take_number(input, 16, 4, 4, &unit))
        return false;
    if (unit < FIRST_HIGH_SURROGATE || unit >= FIRST_LOW_SURROGATE)
        return mean_code(escape, unit);
    return take(input, "\\u") && take_number(input, 16, 4, 4, &low) && low >= FIRST_LOW_SURROGATE &&
           low < PAST_SURROGATES &&
           mean_code(escape,
                     0x10000 + ((unit - FIRST_HIGH_SURROGATE) << 10) + low - FIRST_LOW_SURROGATE);
}

static bool read_backslash(struct input *input, struct escape *escape) {
    int letter = peek(input);
    uint32_t code;
    if (letter < 0)
        return false;
    input->at++;
    if (escape_short_form[letter])
        return mean_code(escape, escape_short_form[letter]);
    if (letter == 'x')
        return read_hex_byte(input, escape);
    if (letter == 'u')
        return read_utf16(input, escape);
    return letter == 'U' && take_number(input, 16, 8, 8, &code) && mean_code(escape, code);
}

static bool read_html(struct input *input, struct escape *escape) {
    static const struct {
        const char *name;
        uint32_t code;
    } entities[] = {{"amp;", '&'},  {"lt;", '<'},    {"gt;", '>'},
                    {"quot;", '"'}, {"apos;", '\''}, {"nbsp;", 0xA0}};
    uint32_t code;
    if (take(input, "#"))
        return (take(input, "x") ? take_number(input, 16, 1, 6, &code)
                                 : take_number(input, 10, 1, 7, &code)) &&
               take(input, ";") && mean_code(escape, code);
    for (size_t i = 0; i < COUNT_OF(entities); i++)
        if (take(input, entities[i].name))
            return mean_code(escape, entities[i].code);
    return false;
}

static bool take_between(struct input *input, int first, int last) {
    int byte = peek(input);
    bool fits = byte >= first && byte <= last;
    input->at += fits;
    return fits;
}

static bool read_ansi(struct input *input) {
    if (!take(input, "["))
        return false;
    for (size_t left = MAX_ANSI_PARAMETERS; left && take_between(input, '0', '?');)
        left--;
    return take_between(input, '@', '~');
}

__attribute__((flatten)) struct escape escape_parse(const uint8_t *text, size_t size) {
    struct escape escape = {0};
    struct input input = {.text = text, .at = 1, .size = size};
    bool is_valid = text[0] == '\\'  ? read_backslash(&input, &escape)
                    : text[0] == '%' ? read_hex_byte(&input, &escape)
                    : text[0] == '&' ? read_html(&input, &escape)
                                     : read_ansi(&input);
    escape.size = (uint32_t)input.at;
    return is_valid ? escape : (struct escape){.is_cut = input.ran_out};
}

size_t escapes_undo(unsigned kinds, const uint8_t *text, size_t size, uint8_t *out) {
    size_t filled = 0, blanks = 0;
    for (size_t at = 0; at < size;) {
        struct escape escape = escape_read(kinds, text + at, size - at);
        size_t taken = max_u64(escape.size, 1);
        blanks = escape.size && !escape.meaning_size ? blanks + 1 : 0;
        bool stays = !escape.size || blanks > MAX_BLANK_ESCAPES;
        size_t written = stays ? taken : escape.meaning_size;
        if (stays)
            memmove(out + filled, text + at, written);
        else
            put_le(out + filled, escape.meaning, written);
        filled += written;
        at += taken;
    }
    return filled;
}
