/* Made-up names, domains and digests, and a log that holds some of them. */
#include <ctype.h>

#include "bench/bench.h"
#include "text/utf8.h"

enum {
    MAX_ITEM = 160,
    FIRST_NAMES = 5000,
    LISTED_LINES = 100 /* one line of the log in this many names something on the list */
};

/* Writes one made-up item, and returns its size. */
typedef size_t item_fn(struct random *random, char *out);

static kmp_list *common_words, *proper_names;

/* Leaves out those with an apostrophe or an accent. */
static kmp_list *words_that_start(const char *file, int (*is_wanted)(int)) {
    kmp_list *all = patterns_from_lines(text_named(file), SIZE_MAX, 3);
    kmp_list *chosen = kmp_list_new();
    for (size_t i = 0, size; i < kmp_list_count(all); i++) {
        const uint8_t *word = kmp_list_get(all, i, &size);
        if (is_wanted(word[0]) && !memchr(word, '\'', size) && !memchr(word, 0xC3, size))
            CHECK(kmp_list_add(chosen, word, size) == KMP_OK);
    }
    kmp_list_free(all);
    return chosen;
}

/* One of `choices` words that are spread evenly over the list. */
static size_t write_word(struct random *random, const kmp_list *words, size_t choices, char *out) {
    size_t size, index = random_below(random, choices) * kmp_list_count(words) / choices;
    const void *word = kmp_list_get(words, index, &size);
    memcpy(out, word, size);
    return size;
}

static size_t write_name(struct random *random, char *out) {
    size_t size = write_word(random, proper_names, FIRST_NAMES, out);
    out[size++] = ' ';
    return size + write_word(random, proper_names, MILLION, out + size);
}

static size_t write_domain(struct random *random, char *out) {
    static const char *const endings[] = {".com", ".com", ".net", ".org", ".io", ".co.uk", ".ru"};
    size_t size = write_word(random, common_words, MILLION, out);
    if (one_in(random, 4))
        out[size++] = '-';
    if (!one_in(random, 10))
        size += write_word(random, common_words, MILLION, out + size);
    return (size_t)(stpcpy(out + size, endings[random_below(random, COUNT_OF(endings))]) - out);
}

static size_t write_digest(struct random *random, char *out) {
    for (size_t i = 0; i < 64; i++)
        out[i] = "0123456789abcdef"[random_below(random, 16)];
    return 64;
}

static size_t write_han_word(struct random *random, char *out) {
    size_t size = 0;
    for (size_t i = 0; i < 5; i++)
        size += utf8_encode(0x4E00 + (uint32_t)random_below(random, 0x5200), (uint8_t *)out + size);
    return size;
}

static item_fn *writer_of(enum item_kind kind) {
    static item_fn *const writers[] = {NULL, write_name, write_domain, write_digest,
                                       write_han_word};
    if (!common_words) {
        common_words = words_that_start("words", islower);
        proper_names = words_that_start("more-words", isupper);
    }
    return writers[kind];
}

kmp_list *patterns_made_up(enum item_kind kind, size_t count) {
    item_fn *write = writer_of(kind);
    struct random random = {.state = count};
    kmp_list *list = kmp_list_new();
    char item[MAX_ITEM];
    for (size_t i = 0; i < count; i++)
        CHECK(kmp_list_add(list, item, write(&random, item)) == KMP_OK);
    return list;
}

struct text text_of_proxy_log(const kmp_list *list, enum item_kind listed, size_t size) {
    item_fn *const writers[] = {write_domain, write_digest};
    struct random random = {.state = 3};
    struct text text = text_new(size);
    for (size_t at = 0, line = 0; at < size; line++) {
        char items[2][MAX_ITEM] = {{0}};
        for (size_t i = 0; i < COUNT_OF(writers); i++)
            if (writers[i] == writer_of(listed) && one_in(&random, LISTED_LINES))
                write_word(&random, list, kmp_list_count(list), items[i]);
            else
                writers[i](&random, items[i]);
        at += (size_t)snprintf(
            (char *)text.bytes + at, 512,
            "%zu.%03zu 10.0.%zu.%zu TCP_MISS/200 %zu GET https://%s/files/%zu sha256=%s\n",
            1710000000 + line / 50, random_below(&random, 1000), random_below(&random, 256),
            random_below(&random, 256), random_below(&random, 90000), items[0],
            random_below(&random, 100000), items[1]);
    }
    return text;
}
