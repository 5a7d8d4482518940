#include "compile/options.h"

#include "text/reading.h"

enum { ALL_FLAGS = 2 * KMP_FRAME_LINES - 1, MAX_CHARS_SIZE = 1 << 30 };

bool options_are_valid(const kmp_options *options) {
    unsigned flags = options->name.flags;
    return flags <= ALL_FLAGS && (flags & LEFTMOST_FLAGS) != LEFTMOST_FLAGS &&
           (!(flags & KMP_FRAME_LINES) || (flags & KMP_BY_LINE)) &&
           (options->word_size == 0 || (flags & KMP_WHOLE_WORD)) &&
           utf8_is_valid(options->skip_chars, options->skip_size) &&
           utf8_is_valid(options->word_chars, options->word_size);
}

static bool is_loose(const kmp_options *options) {
    return (options->name.flags & LOOSE_FLAGS) || options->skip_size;
}

static bool has_ascii_words(const kmp_options *options) {
    for (size_t i = 0; i < options->word_size; i++)
        if (options->word_chars[i] >= 0x80)
            return false;
    return true;
}

bool options_need_judge(const kmp_options *options) {
    unsigned flags = options->name.flags;
    return (flags & KMP_WITH_ALLOW) ||
           ((flags & KMP_WHOLE_WORD) && (is_loose(options) || !has_ascii_words(options)));
}

bool options_need_reading(const kmp_options *options) {
    return is_loose(options) || (options_need_judge(options) &&
                                 (options->name.flags & (KMP_IGNORE_CASE | KMP_WHOLE_WORD)));
}

/* Both strings are kept right after the options, in the wire form of a list of two. */
static const uint8_t *put_chars(uint8_t **wire, const void *chars, size_t size) {
    uint8_t *copy = *wire + KMP_WIRE_LENGTH_SIZE;
    put_le(*wire, size, KMP_WIRE_LENGTH_SIZE);
    *wire = copy + size;
    return size ? memcpy(copy, chars, size) : copy;
}

kmp_status kmp_options_new(unsigned flags, const void *skip_chars, size_t skip_size,
                           const void *word_chars, size_t word_size, kmp_options **options) {
    *options = NULL;
    kmp_options made = {{.flags = flags}, skip_size, word_size, skip_chars, word_chars};
    if (skip_size > MAX_CHARS_SIZE || word_size > MAX_CHARS_SIZE)
        return KMP_ERR_TOO_LARGE;
    if (!options_are_valid(&made))
        return KMP_ERR_ARGUMENT;
    size_t wire_size = skip_size + KMP_WIRE_LENGTH_SIZE + word_size + KMP_WIRE_LENGTH_SIZE;
    if (!(*options = malloc(sizeof made + wire_size)))
        return KMP_ERR_MEMORY;
    uint8_t *wire = (uint8_t *)(*options + 1), *end = wire;
    made.skip_chars = put_chars(&end, skip_chars, skip_size);
    made.word_chars = put_chars(&end, word_chars, word_size);
    if (skip_size || word_size)
        kmp_digest(wire, wire_size, made.name.chars_digest);
    **options = made;
    return KMP_OK;
}

void kmp_options_free(kmp_options *options) {
    free(options);
}

void kmp_options_key(const kmp_options *options, const uint8_t digest[KMP_DIGEST_SIZE],
                     uint8_t key[KMP_DIGEST_SIZE]) {
    uint8_t both[KMP_DIGEST_SIZE + sizeof options->name];
    memcpy(both, digest, KMP_DIGEST_SIZE);
    memcpy(both + KMP_DIGEST_SIZE, &options->name, sizeof options->name);
    kmp_digest(both, sizeof both, key);
}
