/* A random search whose entries stand for several strings, or are read through a map, with its
 * answer straight from the definitions. */
#ifndef TESTS_ENTRY_TRIAL_H
#define TESTS_ENTRY_TRIAL_H

#include "core/oracle.h"

enum { MOST_ENTRIES = 6, MOST_PHRASES = 2, TRIAL_STRING = 96 };

/* No string holds a zero byte. */
struct entry_trial {
    unsigned flags;
    kmp_syntax syntax;
    unsigned fragments;
    bool in_base64;
    char map_from[TRIAL_STRING], map_to[TRIAL_STRING];
    const char *skip_chars, *word_chars;
    char entries[MOST_ENTRIES][TRIAL_STRING], phrases[MOST_PHRASES][TRIAL_STRING];
    size_t entry_count, phrase_count;
    uint8_t *text; /* the caller frees it */
    size_t size;
};

struct entry_matches {
    struct expected_match *each; /* the caller frees it */
    size_t count, capacity;
};

/* The text has about `size` bytes. */
struct entry_trial entry_trial_new(struct random *random, size_t size);
struct entry_matches entry_trial_answer(const struct entry_trial *trial);

/* Standard base64 without padding, and a zero byte. */
void plain_base64(const uint8_t *bytes, size_t size, char *out);

#endif
