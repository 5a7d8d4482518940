#include "compile/spelling.h"

#include "text/unicode.h"

/* A one-letter word with its two edges is the most that a byte can become. */
enum { MAX_GROWTH = 3 };

/* Which characters the patterns hold, by their low bits. A false yes only costs a needless fold. */
enum { SEEN_BITS = 1 << 16 };
struct census {
    struct respelling *respelling;
    uint8_t seen[SEEN_BITS / 8];
};

typedef size_t spell_fn(const uint8_t *pattern, size_t size, uint8_t *out, void *context);

static size_t write_characters(const uint8_t *pattern, size_t size, uint8_t *out, void *context) {
    struct census *census = context;
    size_t written = 0;
    for (size_t at = 0; at < size;) {
        struct utf8_char next = utf8_decode(pattern + at, size - at);
        if (next.code == UTF8_ILL_FORMED) {
            census->respelling->escapes = true;
            written += escape_stray_byte(pattern[at++], out + written);
            continue;
        }
        uint32_t code = census->respelling->folds ? unicode_fold(next.code) : next.code;
        census->seen[code % SEEN_BITS / 8] |= (uint8_t)(1U << code % 8);
        written += utf8_encode(code, out + written);
        at += next.size;
    }
    return written;
}

static size_t write_word_edges(const uint8_t *pattern, size_t size, uint8_t *out, void *automaton) {
    size_t written = 0;
    bool in_word = false;
    for (size_t at = 0; at < size;) {
        struct utf8_char next = utf8_decode(pattern + at, size - at);
        if (automaton_is_word(automaton, next.code) != in_word) {
            out[written++] = WORD_EDGE;
            in_word = !in_word;
        }
        memcpy(out + written, pattern + at, next.size);
        written += next.size;
        at += next.size;
    }
    if (in_word)
        out[written++] = WORD_EDGE;
    return written;
}

static kmp_status spell_each(const kmp_list *patterns, spell_fn *spell, void *context,
                             struct pacer *pacer, kmp_list *spelled) {
    uint8_t *buffer = array_new(patterns->longest, MAX_GROWTH);
    kmp_status status = buffer ? KMP_OK : KMP_ERR_MEMORY;
    for (size_t i = 0; status == KMP_OK && i < patterns->count; i++) {
        size_t size;
        const uint8_t *pattern = kmp_list_get(patterns, i, &size);
        status = pacer_allows(pacer, size)
                     ? kmp_list_add(spelled, buffer, spell(pattern, size, buffer, context))
                     : KMP_ERR_STOPPED;
    }
    free(buffer);
    return status;
}

/* Notes how `variant` differs from `folded`, wherever the one pattern holds that. */
static void note_variant(struct respelling *respelling, const kmp_list *spelled, uint32_t variant,
                         uint32_t folded) {
    uint8_t bytes[UTF8_MAX], folded_bytes[UTF8_MAX];
    size_t size = utf8_encode(variant, bytes), pattern_size;
    if (size != utf8_encode(folded, folded_bytes)) {
        respelling->resizing_leads |= (uint64_t)1 << bytes[0] % 64;
        return;
    }
    const uint8_t *pattern = kmp_list_get(spelled, 0, &pattern_size);
    for (size_t at = 0; at < MAX_SPINE && at + size <= pattern_size; at++) {
        if (memcmp(pattern + at, folded_bytes, size) != 0)
            continue;
        respelling->has_variants = true;
        for (size_t i = 0; i < size && at + i < MAX_SPINE; i++)
            respelling->varying_bits[at + i] |= bytes[i] ^ folded_bytes[i];
    }
}

/* Only a character that folds to one in a pattern matters. The automaton folds ASCII itself. */
static void choose_triggers(const struct census *census, const kmp_list *spelled) {
    struct respelling *respelling = census->respelling;
    respelling->triggers.width = 2;
    for (size_t i = 0; i < unicode_foldable_count; i++) {
        uint32_t folded = unicode_fold(unicode_foldable[i]);
        uint8_t bytes[UTF8_MAX];
        if (!(census->seen[folded % SEEN_BITS / 8] >> folded % 8 & 1) ||
            utf8_encode(unicode_foldable[i], bytes) == 1)
            continue;
        if (spelled->count == 1)
            note_variant(respelling, spelled, unicode_foldable[i], folded);
        respelling->has_triggers = true;
        unsigned bucket = (bytes[0] * 3U + (bytes[1] >> 4U)) % FILTER_BUCKETS;
        nibble_filter_allow(&respelling->triggers, bucket, 0, bytes[0]);
        nibble_filter_allow(&respelling->triggers, bucket, 1, bytes[1]);
    }
}

kmp_status spell_characters(const kmp_list *patterns, unsigned flags, kmp_list *spelled,
                            struct respelling *respelling, struct pacer *pacer) {
    struct census census = {.respelling = respelling};
    respelling->folds = flags & KMP_IGNORE_CASE;
    kmp_status status = spell_each(patterns, write_characters, &census, pacer, spelled);
    if (status == KMP_OK && respelling->folds)
        choose_triggers(&census, spelled);
    return status;
}

kmp_status spell_word_edges(const kmp_list *patterns, const kmp_options *options, kmp_list *spelled,
                            struct automaton *automaton, struct pacer *pacer) {
    for (uint32_t code = 0; code < COUNT_OF(automaton->ascii_words); code++)
        automaton->ascii_words[code] = unicode_is_word(code);
    for (size_t i = 0; i < options->word_chars.size; i++)
        automaton->ascii_words[options->word_chars.bytes[i]] = true;
    if (options->name.flags & KMP_BY_LINE) /* a line's end is the end of its words */
        automaton->ascii_words['\n'] = automaton->ascii_words['\r'] = false;
    return spell_each(patterns, write_word_edges, automaton, pacer, spelled);
}
