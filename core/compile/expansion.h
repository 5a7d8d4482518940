/* The strings that an entry stands for. Each step hands what it makes to the next:
 *
 *   syntax -> as given, unescaped once, and twice -> strand -> IUPAC's spellings
 *                                                           -> fragments -> inside base64
 *
 * With `unescape=percent` and `fragments=6`, `pass%21` gives `pass%2` and `ass%21`, and `pass!`. */
#ifndef KMP_EXPANSION_H
#define KMP_EXPANSION_H

#include "compile/options.h"
#include "compile/syntax.h"
#include "list.h"
#include "text/reading.h"

/* `count` is 1, unless the strings are only counted: then one may stand for many of its size. */
typedef kmp_status string_fn(void *user, struct string string, uint64_t count);

struct expander {
    kmp_options options; /* for phrases, without the settings that expand */
    struct reading reading;
    bool only_counts;
    string_fn *take;
    void *user;

    uint8_t *room;
    size_t longest;
    bool has_inner_star; /* of the latest entry */
};

/* It takes entries of up to `longest` bytes. It is to be closed even after an error. */
kmp_status expander_open(struct expander *expander, const kmp_options *options, size_t longest,
                         string_fn *take, void *user);
void expander_close(struct expander *expander);
uint64_t expander_memory(const kmp_options *options, size_t longest);

static inline unsigned strands_of(const kmp_options *options) {
    return options->name.flags & KMP_BOTH_STRANDS ? 2 : 1;
}

/* Gives `take` the strings of one strand of an entry. Some may be equal; none is empty. */
kmp_status expand_entry(struct expander *expander, const uint8_t *entry, size_t size,
                        bool is_reverse);

#endif
