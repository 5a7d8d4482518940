#include "sets/list_options.h"

#include "base/buffer.h"
#include "base/charged_list.h"
#include "text/utf8.h"

/* ---- Merging ---- */

void list_options_drop(struct list_options *options, unsigned bits) {
    options->given &= ~bits;
    for (enum list_option option = 0; option < LIST_OPTION_COUNT; option++) {
        if (bits & LIST_BIT(option)) {
            options->number[option] = 0;
            options->text[option] = (struct bytes){0};
        }
    }
}

void list_options_update(struct list_options *options, const struct list_options *changes) {
    options->given |= changes->given;
    for (enum list_option option = 0; option < LIST_OPTION_COUNT; option++) {
        if (list_options_have(changes, option)) {
            options->number[option] = changes->number[option];
            options->text[option] = changes->text[option];
        }
    }
}

static bool is_in_effect(const struct list_options *options, enum list_option option) {
    return option == LIST_EXTEND || option == LIST_UNTIL ? list_options_have(options, option)
                                                         : options->number[option] != 0;
}

bool list_options_clash(const struct list_options *options, enum list_option pair[2]) {
    static const enum list_option clashes[][2] = {
        {LIST_FRAGMENTS, LIST_SYNTAX}, {LIST_IN_BASE64, LIST_SYNTAX}, {LIST_EXTEND, LIST_UNTIL}};
    for (size_t i = 0; i < COUNT_OF(clashes); i++) {
        if (is_in_effect(options, clashes[i][0]) && is_in_effect(options, clashes[i][1])) {
            memcpy(pair, clashes[i], sizeof clashes[i]);
            return true;
        }
    }
    return false;
}

static bool has_word_edges(const struct list_options *options) {
    uint32_t syntax = options->number[LIST_SYNTAX];
    return options->number[LIST_WHOLE_WORD] || syntax == KMP_SYNTAX_WILDCARD ||
           syntax == KMP_SYNTAX_DOMAIN;
}

static bool extends_words(const struct list_options *options) {
    return list_options_have(options, LIST_EXTEND) &&
           options->number[LIST_EXTEND] == KMP_EXTEND_WORD;
}

bool list_options_use_words(const struct list_options *options) {
    return has_word_edges(options) || extends_words(options);
}

void list_options_overrule(struct list_options *options, const struct list_options *own) {
    bool used_words = list_options_use_words(options);
    list_options_update(options, own);
    for (enum list_option pair[2]; list_options_clash(options, pair);)
        list_options_drop(options, LIST_BIT(pair[list_options_have(own, pair[0])]));
    if (used_words && !list_options_use_words(options))
        list_options_drop(options, LIST_BIT(LIST_WORD_CHARS));
}

/* ---- What they ask for ---- */

bool list_options_extend(const struct list_options *options, kmp_extension *extension,
                         struct bytes *bytes) {
    bool has_closer = list_options_have(options, LIST_UNTIL);
    *extension = has_closer ? KMP_EXTEND_UNTIL : (kmp_extension)options->number[LIST_EXTEND];
    *bytes = options->text[extends_words(options) ? LIST_WORD_CHARS : LIST_UNTIL];
    return has_closer || list_options_have(options, LIST_EXTEND);
}

enum list_option list_options_need_overlaps(const struct list_options *options) {
    static const enum list_option joining[] = {LIST_EXTEND, LIST_UNTIL, LIST_FRAGMENTS,
                                               LIST_IN_BASE64};
    for (size_t i = 0; i < COUNT_OF(joining); i++)
        if (is_in_effect(options, joining[i]))
            return joining[i];
    return LIST_OPTION_COUNT;
}

bool list_options_need_utf8(const struct list_options *options) {
    struct bytes mapped = options->text[LIST_MAP_FROM];
    bool maps_beyond_ascii = false;
    for (size_t i = 0; i < mapped.size && !maps_beyond_ascii; i++)
        maps_beyond_ascii = mapped.data[i] >= 0x80;
    return options->number[LIST_NORMALIZE] || options->number[LIST_IGNORE_ACCENTS] ||
           maps_beyond_ascii;
}

static unsigned flags_of(const struct list_options *options) {
    const uint32_t *number = options->number;
    return number[LIST_NORMALIZE] | number[LIST_SKIP] |
           (number[LIST_IGNORE_CASE] ? KMP_IGNORE_CASE : 0U) |
           (number[LIST_IGNORE_ACCENTS] ? KMP_IGNORE_ACCENTS | KMP_NFC : 0U) |
           (number[LIST_COLLAPSE_SPACES] ? KMP_COLLAPSE_SPACES : 0U) |
           (number[LIST_WHOLE_WORD] ? KMP_WHOLE_WORD : 0U);
}

kmp_status list_options_translate(const struct list_options *options, unsigned flags,
                                  kmp_options **translated) {
    static const struct {
        enum list_option option;
        kmp_setting setting;
    } settings[] = {{LIST_SYNTAX, KMP_SYNTAX},         {LIST_FRAGMENTS, KMP_FRAGMENTS},
                    {LIST_IN_BASE64, KMP_IN_BASE64},   {LIST_UNESCAPE, KMP_UNESCAPE},
                    {LIST_SKIP_CHARS, KMP_SKIP_CHARS}, {LIST_WORD_CHARS, KMP_WORD_CHARS},
                    {LIST_MAP_FROM, KMP_MAP_FROM},     {LIST_MAP_TO, KMP_MAP_TO}};
    unsigned wanted = options->given & ~(has_word_edges(options) ? 0 : LIST_BIT(LIST_WORD_CHARS));
    kmp_status status = kmp_options_new(flags | flags_of(options), NULL, 0, NULL, 0, translated);
    for (size_t i = 0; status == KMP_OK && i < COUNT_OF(settings); i++) {
        enum list_option option = settings[i].option;
        if (wanted & LIST_BIT(option))
            status = kmp_options_set(*translated, settings[i].setting, options->number[option],
                                     options->text[option].data, options->text[option].size);
    }
    return status;
}

/* ---- The stored form: an entry for each option, which is its number and then its value ---- */

enum { NUMBER_BYTES = 4 };

static bool encode_option(struct scope *scope, const struct list_options *options,
                          enum list_option option, kmp_list *stored) {
    uint8_t head[1 + NUMBER_BYTES] = {(uint8_t)option};
    struct bytes text = options->text[option];
    struct buffer entry = {0};
    put_le(head + 1, options->number[option], NUMBER_BYTES);
    bool done =
        buffer_append(scope, &entry, head, LIST_STRINGS & LIST_BIT(option) ? 1 : sizeof head, 0) &&
        buffer_append(scope, &entry, text.data, text.size, 0) &&
        scope_charge(scope, list_charge(KMP_WIRE_LENGTH_SIZE + entry.size, 1)) &&
        scope_check(scope, kmp_list_add(stored, entry.data, entry.size));
    buffer_free(scope, &entry);
    return done;
}

bool list_options_encode(struct scope *scope, const struct list_options *options,
                         kmp_list **stored) {
    *stored = NULL;
    for (enum list_option option = 0; option < LIST_OPTION_COUNT; option++)
        if (list_options_have(options, option) &&
            !(list_begin(scope, stored) && encode_option(scope, options, option, *stored)))
            return false;
    return true;
}

static bool is_possible(enum list_option option, uint32_t number) {
    enum {
        ESCAPES = KMP_ESCAPE_BACKSLASH | KMP_ESCAPE_PERCENT | KMP_ESCAPE_HTML | KMP_ESCAPE_ANSI,
        SKIPS = KMP_SKIP_NEWLINES | KMP_SKIP_SPACES | KMP_SKIP_PUNCTUATION | KMP_SKIP_INVISIBLE
    };
    switch (option) {
    case LIST_SYNTAX:
        return number <= KMP_SYNTAX_IUPAC;
    case LIST_FRAGMENTS:
        return number != 0;
    case LIST_UNESCAPE:
        return (number & ESCAPES) == number;
    case LIST_NORMALIZE:
        return number == KMP_NFC || number == KMP_NFKC;
    case LIST_SKIP:
        return (number & SKIPS) == number;
    case LIST_EXTEND:
        return number <= KMP_EXTEND_TEXT;
    default:
        return number <= 1;
    }
}

static bool decode_option(struct bytes entry, struct list_options *options) {
    if (entry.size == 0 || entry.data[0] >= LIST_OPTION_COUNT || options->given >> entry.data[0])
        return false;
    enum list_option option = entry.data[0];
    struct bytes value = bytes_after(entry, 1);
    options->given |= LIST_BIT(option);
    if (LIST_STRINGS & LIST_BIT(option)) {
        options->text[option] = value;
        return utf8_is_valid(value.data, value.size);
    }
    if (value.size != NUMBER_BYTES)
        return false;
    options->number[option] = (uint32_t)get_le(value.data, NUMBER_BYTES);
    return is_possible(option, options->number[option]);
}

bool list_options_decode(const kmp_list *stored, struct list_options *options) {
    enum list_option pair[2];
    *options = (struct list_options){0};
    for (size_t i = 0; stored && i < kmp_list_count(stored); i++)
        if (!decode_option(list_entry(stored, i), options))
            return false;
    return !list_options_clash(options, pair);
}
