/* Scenarios whose lists are long and mixed enough to need every kind of sieve. */
#ifndef TESTS_MIXED_LISTS_H
#define TESTS_MIXED_LISTS_H

#include "check.h"
#include "compile/sieves.h"
#include "core/scenario.h"

static const char hex[] = "0123456789abcdef", letters[] = "etaoinshrdlucmfwyp.";

static void write_random(struct random *random, const char *alphabet, uint8_t *out, size_t size) {
    for (size_t i = 0, count = strlen(alphabet); i < size; i++)
        out[i] = (uint8_t)alphabet[random_below(random, count)];
}

static void add_random(kmp_list *list, struct random *random, const char *alphabet, size_t count,
                       size_t shortest, size_t spread) {
    uint8_t pattern[128];
    for (size_t i = 0; i < count; i++) {
        size_t size = shortest + random_below(random, spread);
        /* Some begin like the one before, so that one candidate has several matches. */
        if (i == 0 || !one_in(random, 4))
            write_random(random, alphabet, pattern, sizeof pattern);
        CHECK(kmp_list_add(list, pattern, size) == KMP_OK);
    }
}

static size_t put(uint8_t *out, const char *bytes) {
    size_t size = 0;
    for (; bytes[size]; size++)
        out[size] = (uint8_t)bytes[size];
    return size;
}

/* Noise with whole and cut-off patterns in it, some in capitals and some beside other scripts. */
static void plant(struct scenario *scenario, struct random *random, const char *alphabet) {
    static const char *const neighbours[] = {"", "", " ", " ", "\u044F", "\u2014", "\xFF"};
    uint8_t *text = scenario->text = zeroed(scenario->size + 256, 1);
    write_random(random, alphabet, text, scenario->size);
    size_t count = kmp_list_count(scenario->patterns), gap = one_in(random, 4) ? 4 : 300;
    for (size_t at = 0, size; at < scenario->size;) {
        const uint8_t *pattern =
            kmp_list_get(scenario->patterns, random_below(random, count), &size);
        const char *neighbour = neighbours[random_below(random, COUNT_OF(neighbours))];
        bool capitals = one_in(random, 4);
        at += put(text + at, neighbour);
        for (size_t i = one_in(random, 4); i < size; i++, pattern++)
            text[at++] = capitals && *pattern >= 'a' ? *pattern ^ CASE_BIT : *pattern;
        put(text + at, neighbour);
        at += random_below(random, gap);
    }
}

static struct scenario mixed_list(struct random *random) {
    static const char *const alphabets[] = {hex, letters, "acgt"};
    static const size_t sizes[] = {3, 4, 5, 6, 8, 9, 12, 17, 24, 31, 40, 70};
    const char *alphabet = alphabets[random_below(random, COUNT_OF(alphabets))];
    struct scenario scenario = {.patterns = kmp_list_new(),
                                .size = random_below(random, 12000),
                                .flags = (unsigned)random_below(random, 3) |
                                         (one_in(random, 3) ? KMP_IGNORE_CASE : 0U) |
                                         (one_in(random, 3) ? KMP_WHOLE_WORD : 0U),
                                .context = -1,
                                .limit = UINT64_MAX};
    for (size_t groups = 1 + random_below(random, 2); groups; groups--)
        add_random(scenario.patterns, random, alphabet, (size_t)2 << random_below(random, 9),
                   sizes[random_below(random, COUNT_OF(sizes))], 1 + random_below(random, 9));
    if (one_in(random, 3))
        add_random(scenario.patterns, random, "qxzjk", 1 + random_below(random, 9), 1, 4);
    plant(&scenario, random, alphabet);
    return scenario;
}

#endif
