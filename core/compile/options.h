/* What a list is compiled with. */
#ifndef KMP_OPTIONS_H
#define KMP_OPTIONS_H

#include "base.h"
#include "kmp.h"

enum {
    LEFTMOST_FLAGS = KMP_LEFTMOST_LONGEST | KMP_LEFTMOST_FIRST,
    /* In a name's flags: KMP_AS_PHRASES is set, and changes what the entries stand for. */
    PHRASES_FLAG = 1 << 30
};

/* Tells options apart. It has no padding, so it can be hashed and compared as bytes. Cursors are
 * bound to it, so what a given set of options is named never changes. */
struct options_name {
    uint8_t chars_digest[KMP_DIGEST_SIZE]; /* of all settings; zeros if none is used */
    uint32_t flags;                        /* with those that the syntax implies */
};

struct chars {
    uint8_t *bytes;
    size_t size;
};

struct kmp_options {
    struct options_name name;
    unsigned given_flags;
    kmp_syntax syntax;
    unsigned fragments, unescape;
    bool in_base64, as_phrases;
    struct chars skip_chars, word_chars, map_from, map_to;
};

static inline kmp_options options_of_flags(unsigned flags) {
    return (kmp_options){.name.flags = flags, .given_flags = flags};
}

/* Whether the flags and settings go together. */
bool options_are_valid(const kmp_options *options);
/* Whether phrases that were compiled with `phrases` may be allowed beside `list`. */
bool options_suit_phrases(const struct options_name *list, const struct options_name *phrases);

/* Whether an entry may stand for other strings than itself and its reverse complement. */
bool options_expand(const kmp_options *options);
/* Whether occurrences are found overlapping and then judged one by one, since the automaton cannot
 * know of allowed phrases, of word characters beyond ASCII, of the text as it was sent, or of which
 * entry a key stands for. */
bool options_need_judge(const kmp_options *options);
/* Whether text and patterns go through a `struct reading`. */
bool options_need_reading(const kmp_options *options);

#endif
