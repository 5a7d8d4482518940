#include "compile/options.h"

#include "text/reading.h"

enum {
    ALL_FLAGS = 2 * KMP_FRAME_LINES - 1,
    ALL_ESCAPES = 2 * KMP_ESCAPE_ANSI - 1,
    MAX_CHARS_SIZE = 1 << 30,
    SHORTEST_FRAGMENT = 6,
    LONGEST_FRAGMENT = 256
};

/* ---- What options imply ---- */

static size_t count_characters(struct chars chars) {
    size_t count = 0;
    for (size_t i = 0; i < chars.size; i++)
        count += !utf8_is_continuation(chars.bytes[i]);
    return count;
}

bool options_are_valid(const kmp_options *options) {
    unsigned flags = options->given_flags;
    return flags <= ALL_FLAGS && (flags & LEFTMOST_FLAGS) != LEFTMOST_FLAGS &&
           (!(flags & KMP_FRAME_LINES) || (flags & KMP_BY_LINE)) &&
           (options->syntax == KMP_SYNTAX_LITERAL || !(options->fragments || options->in_base64)) &&
           count_characters(options->map_from) == count_characters(options->map_to);
}

bool options_suit_phrases(const struct options_name *list, const struct options_name *phrases) {
    return (list->flags & KMP_WITH_ALLOW) &&
           !((list->flags ^ phrases->flags) & ~(unsigned)(LEFTMOST_FLAGS | PHRASES_FLAG)) &&
           memcmp(list->chars_digest, phrases->chars_digest, KMP_DIGEST_SIZE) == 0;
}

bool options_expand(const kmp_options *options) {
    return options->syntax != KMP_SYNTAX_LITERAL || options->fragments || options->in_base64 ||
           options->unescape;
}

static bool is_loose(const kmp_options *options) {
    return (options->name.flags & LOOSE_FLAGS) || options->skip_chars.size ||
           options->map_from.size || options->syntax != KMP_SYNTAX_LITERAL ||
           (options->unescape & KMP_ESCAPE_PERCENT);
}

static bool has_ascii_words(const kmp_options *options) {
    return count_characters(options->word_chars) == options->word_chars.size;
}

bool options_need_judge(const kmp_options *options) {
    unsigned flags = options->name.flags;
    return (flags & KMP_WITH_ALLOW) || options_expand(options) ||
           ((flags & KMP_WHOLE_WORD) && (is_loose(options) || !has_ascii_words(options)));
}

bool options_need_reading(const kmp_options *options) {
    return is_loose(options) || (options_need_judge(options) &&
                                 (options->name.flags & (KMP_IGNORE_CASE | KMP_WHOLE_WORD)));
}

/* ---- Names ---- */

/* The digest of the settings as a list of strings. Options that use no more than the first two have
 * a list of two. */
static kmp_status digest_settings(const kmp_options *options, uint8_t digest[KMP_DIGEST_SIZE]) {
    uint8_t numbers[] = {(uint8_t)options->syntax, (uint8_t)options->fragments,
                         (uint8_t)(options->fragments >> 8), options->in_base64,
                         (uint8_t)options->unescape};
    const struct chars all[] = {options->skip_chars,
                                options->word_chars,
                                options->map_from,
                                options->map_to,
                                {numbers, sizeof numbers}};
    bool uses_more = options_expand(options) || options->map_from.size || options->map_to.size;
    size_t count = uses_more ? COUNT_OF(all) : 2, size = 0;
    memset(digest, 0, KMP_DIGEST_SIZE);
    if (!uses_more && !options->skip_chars.size && !options->word_chars.size)
        return KMP_OK;
    for (size_t i = 0; i < count; i++)
        if (__builtin_add_overflow(size, KMP_WIRE_LENGTH_SIZE + all[i].size, &size))
            return KMP_ERR_TOO_LARGE;
    uint8_t *wire = malloc(size), *end = wire;
    if (!wire)
        return KMP_ERR_MEMORY;
    for (size_t i = 0; i < count; end += KMP_WIRE_LENGTH_SIZE + all[i++].size) {
        put_le(end, all[i].size, KMP_WIRE_LENGTH_SIZE);
        if (all[i].size)
            memcpy(end + KMP_WIRE_LENGTH_SIZE, all[i].bytes, all[i].size);
    }
    kmp_digest(wire, size, digest);
    free(wire);
    return KMP_OK;
}

static kmp_status name_options(kmp_options *options) {
    bool ignores_case = options->syntax == KMP_SYNTAX_DOMAIN || options->syntax == KMP_SYNTAX_IUPAC;
    options->name.flags = options->given_flags | (ignores_case ? KMP_IGNORE_CASE : 0U) |
                          (options->as_phrases && options_expand(options) ? PHRASES_FLAG : 0U);
    return digest_settings(options, options->name.chars_digest);
}

void kmp_options_key(const kmp_options *options, const uint8_t digest[KMP_DIGEST_SIZE],
                     uint8_t key[KMP_DIGEST_SIZE]) {
    uint8_t both[KMP_DIGEST_SIZE + sizeof options->name];
    memcpy(both, digest, KMP_DIGEST_SIZE);
    memcpy(both + KMP_DIGEST_SIZE, &options->name, sizeof options->name);
    kmp_digest(both, sizeof both, key);
}

/* ---- Setting ---- */

static bool set_number(kmp_options *options, kmp_setting setting, uint64_t number) {
    switch (setting) {
    case KMP_SYNTAX:
        options->syntax = (kmp_syntax)number;
        return number <= KMP_SYNTAX_IUPAC;
    case KMP_FRAGMENTS:
        options->fragments = (unsigned)number;
        return number == 0 || (number >= SHORTEST_FRAGMENT && number <= LONGEST_FRAGMENT);
    case KMP_IN_BASE64:
        options->in_base64 = number;
        return number <= 1;
    case KMP_UNESCAPE:
        options->unescape = (unsigned)number;
        return number <= ALL_ESCAPES;
    case KMP_AS_PHRASES:
        options->as_phrases = number;
        return number <= 1;
    default:
        return false;
    }
}

/* NULL for a setting that takes no string. */
static struct chars *chars_of(kmp_options *options, kmp_setting setting) {
    switch (setting) {
    case KMP_SKIP_CHARS:
        return &options->skip_chars;
    case KMP_WORD_CHARS:
        return &options->word_chars;
    case KMP_MAP_FROM:
        return &options->map_from;
    case KMP_MAP_TO:
        return &options->map_to;
    default:
        return NULL;
    }
}

static kmp_status copy_chars(struct chars *chars, const void *bytes, size_t size) {
    *chars = (struct chars){NULL, size};
    if (size == 0)
        return KMP_OK;
    if (size > MAX_CHARS_SIZE)
        return KMP_ERR_TOO_LARGE;
    if (!bytes || !utf8_is_valid(bytes, size))
        return KMP_ERR_ARGUMENT;
    if (!(chars->bytes = malloc(size)))
        return KMP_ERR_MEMORY;
    memcpy(chars->bytes, bytes, size);
    return KMP_OK;
}

/* It works on a copy, so that an error leaves the options as they were. */
kmp_status kmp_options_set(kmp_options *options, kmp_setting setting, uint64_t number,
                           const void *bytes, size_t size) {
    kmp_options changed = *options;
    struct chars *chars = chars_of(&changed, setting);
    kmp_status status = KMP_OK;
    if (chars)
        status = copy_chars(chars, bytes, size);
    else if (!set_number(&changed, setting, number))
        status = KMP_ERR_ARGUMENT;
    if (status == KMP_OK)
        status = name_options(&changed);
    if (chars)
        free(chars_of(status == KMP_OK ? options : &changed, setting)->bytes);
    if (status == KMP_OK)
        *options = changed;
    return status;
}

kmp_status kmp_options_new(unsigned flags, const void *skip_chars, size_t skip_size,
                           const void *word_chars, size_t word_size, kmp_options **options) {
    *options = NULL;
    kmp_options *made = malloc(sizeof *made);
    if (!made)
        return KMP_ERR_MEMORY;
    *made = options_of_flags(flags);
    kmp_status status = copy_chars(&made->skip_chars, skip_chars, skip_size);
    if (status == KMP_OK)
        status = copy_chars(&made->word_chars, word_chars, word_size);
    if (status == KMP_OK && (!options_are_valid(made) || (word_size && !(flags & KMP_WHOLE_WORD))))
        status = KMP_ERR_ARGUMENT;
    if (status == KMP_OK)
        status = name_options(made);
    if (status == KMP_OK)
        *options = made;
    else
        kmp_options_free(made);
    return status;
}

void kmp_options_free(kmp_options *options) {
    if (!options)
        return;
    free(options->skip_chars.bytes);
    free(options->word_chars.bytes);
    free(options->map_from.bytes);
    free(options->map_to.bytes);
    free(options);
}
