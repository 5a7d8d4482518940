/* The options that belong to a list: what its entries stand for, how they and the text are read,
 * and how far a replacement reaches. A request gives them, and a set may keep its own. */
#ifndef KMPD_SETS_LIST_OPTIONS_H
#define KMPD_SETS_LIST_OPTIONS_H

#include "base/scope.h"

/* Set files store these numbers, and those of the values, so none may ever change. */
enum list_option {
    LIST_SYNTAX, /* a kmp_syntax */
    LIST_FRAGMENTS,
    LIST_IN_BASE64,
    LIST_UNESCAPE,  /* KMP_ESCAPE_ bits */
    LIST_NORMALIZE, /* KMP_NFC or KMP_NFKC */
    LIST_IGNORE_CASE,
    LIST_IGNORE_ACCENTS,
    LIST_MAP_FROM,
    LIST_MAP_TO,
    LIST_SKIP, /* KMP_SKIP_ flags */
    LIST_SKIP_CHARS,
    LIST_COLLAPSE_SPACES,
    LIST_WHOLE_WORD,
    LIST_WORD_CHARS,
    LIST_EXTEND, /* a kmp_extension */
    LIST_UNTIL,
    LIST_OPTION_COUNT
};

#define LIST_BIT(option) (1U << (option))

/* Those whose value is a string. */
enum {
    LIST_STRINGS = LIST_BIT(LIST_MAP_FROM) | LIST_BIT(LIST_MAP_TO) | LIST_BIT(LIST_SKIP_CHARS) |
                   LIST_BIT(LIST_WORD_CHARS) | LIST_BIT(LIST_UNTIL)
};

/* It owns none of its strings. What is not given is zero. */
struct list_options {
    unsigned given; /* LIST_BITs. A switch that is given as false has its bit. */
    uint32_t number[LIST_OPTION_COUNT];
    struct bytes text[LIST_OPTION_COUNT];
};

static inline bool list_options_have(const struct list_options *options, enum list_option option) {
    return options->given & LIST_BIT(option);
}

void list_options_drop(struct list_options *options, unsigned bits);
/* Each option that `changes` gives replaces that of `options`. */
void list_options_update(struct list_options *options, const struct list_options *changes);
/* The same with a set's own options, which also drive out those that cannot go with them. */
void list_options_overrule(struct list_options *options, const struct list_options *own);

/* Finds two options that exclude each other. */
bool list_options_clash(const struct list_options *options, enum list_option pair[2]);
/* Whether anything asks what a word character is. */
bool list_options_use_words(const struct list_options *options);

/* False if they do not extend. Else this is what kmp_stream_extend takes. */
bool list_options_extend(const struct list_options *options, kmp_extension *extension,
                         struct bytes *bytes);
/* The option for which /replace must let matches overlap, or LIST_OPTION_COUNT. */
enum list_option list_options_need_overlaps(const struct list_options *options);
/* Whether text that is not UTF-8 would be misread, whatever the patterns. */
bool list_options_need_utf8(const struct list_options *options);

/* For libkmp, with further `flags`. The caller frees the result, also after a failure. */
kmp_status list_options_translate(const struct list_options *options, unsigned flags,
                                  kmp_options **translated);

/* The form in which a set stores them: NULL if none is given. The caller frees it, with list_free,
 * also after a failure. */
bool list_options_encode(struct scope *scope, const struct list_options *options,
                         kmp_list **stored);
/* The strings point into `stored`, which may be NULL. False if it is not in that form. */
bool list_options_decode(const kmp_list *stored, struct list_options *options);

#endif
