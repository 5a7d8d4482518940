/* What a list is compiled with. */
#ifndef KMP_OPTIONS_H
#define KMP_OPTIONS_H

#include "base.h"
#include "kmp.h"

enum { LEFTMOST_FLAGS = KMP_LEFTMOST_LONGEST | KMP_LEFTMOST_FIRST };

/* Tells options apart. It has no padding, so it can be hashed and compared as bytes. */
struct options_name {
    uint8_t chars_digest[KMP_DIGEST_SIZE]; /* zeros if there are no characters */
    uint32_t flags;
};

struct kmp_options {
    struct options_name name;
    size_t skip_size, word_size;
    const uint8_t *skip_chars, *word_chars;
};

static inline kmp_options options_of_flags(unsigned flags) {
    return (kmp_options){.name.flags = flags};
}

bool options_are_valid(const kmp_options *options);

/* Whether occurrences are found overlapping and then judged one by one, since the automaton cannot
 * know of allowed phrases, of word characters beyond ASCII, or of the text as it was sent. */
bool options_need_judge(const kmp_options *options);
/* Whether text and patterns go through a `struct reading`. */
bool options_need_reading(const kmp_options *options);

#endif
