#include "bench/bench.h"
#include "text/utf8.h"

const char *text_folder;

struct text text_new(size_t size) {
    return (struct text){zeroed(size + 512, 1), size};
}

static struct text text_read(const char *name) {
    char path[4096];
    (void)snprintf(path, sizeof path, "%s/%s", text_folder, name);
    FILE *file = fopen(path, "rb");
    CHECK(file && fseek(file, 0, SEEK_END) == 0);
    struct text text = text_new((size_t)ftell(file));
    rewind(file);
    CHECK(fread(text.bytes, 1, text.size, file) == text.size && fclose(file) == 0);
    return text;
}

struct text text_named(const char *name) {
    static struct {
        const char *name;
        struct text text;
    } kept[16];
    size_t i = 0;
    while (kept[i].name && strcmp(kept[i].name, name) != 0)
        CHECK(++i < COUNT_OF(kept));
    if (!kept[i].name)
        kept[i].text = text_read(name);
    kept[i].name = name;
    return kept[i].text;
}

struct text text_start(struct text text, size_t size) {
    return (struct text){text.bytes, min_u64(text.size, size)};
}

struct text text_of_logs(size_t size) {
    static const char *const levels[] = {"INFO", "INFO", "INFO", "DEBUG", "DEBUG", "WARN"};
    static const char *const paths[] = {"/api/v1/users", "/api/v1/orders", "/static/app.js",
                                        "/login", "/search"};
    static const char *const notes[] = {"request completed",
                                        "cache miss, reading from the database",
                                        "connection reset by peer", "session refreshed"};
    struct random random = {.state = 1};
    struct text text = text_new(size);
    for (size_t at = 0, millis = 0; at < size; millis += random_below(&random, 400))
        at += (size_t)snprintf(
            (char *)text.bytes + at, 512,
            "2024-03-09T%02zu:%02zu:%02zu.%03zuZ %s [worker-%zu] GET %s/%zu status=%d took=%zums "
            "id=%08zx %s\n",
            millis / 3600000 % 24, millis / 60000 % 60, millis / 1000 % 60, millis % 1000,
            one_in(&random, 500) ? "ERROR" : levels[random_below(&random, COUNT_OF(levels))],
            random_below(&random, 16), paths[random_below(&random, COUNT_OF(paths))],
            random_below(&random, 100000), one_in(&random, 20) ? 404 : 200,
            random_below(&random, 900), random_below(&random, UINT32_MAX),
            notes[random_below(&random, COUNT_OF(notes))]);
    return text;
}

struct text text_repeating(const char *unit, size_t size) {
    struct text text = text_new(size);
    for (size_t i = 0, length = strlen(unit); i < size; i++)
        text.bytes[i] = (uint8_t)unit[i % length];
    return text;
}

struct text text_fibonacci(size_t size) {
    struct text text = text_repeating("ab", size);
    for (size_t shorter = 1, longer = 2; longer < size;
         longer += shorter, shorter = longer - shorter)
        memcpy(text.bytes + longer, text.bytes, min_u64(shorter, size - longer));
    return text;
}

struct text text_random(const char *letters, size_t size) {
    struct random random = {.state = size};
    struct text text = text_new(size);
    for (size_t i = 0, count = letters ? strlen(letters) : 256; i < size; i++) {
        size_t choice = random_below(&random, count);
        text.bytes[i] = letters ? (uint8_t)letters[choice] : (uint8_t)choice;
    }
    return text;
}

struct text text_of_near_misses(const kmp_list *patterns, size_t size) {
    struct random random = {.state = 2};
    struct text text = text_new(size);
    for (size_t at = 0, length; at < size; at += length) {
        const void *pattern =
            kmp_list_get(patterns, random_below(&random, kmp_list_count(patterns)), &length);
        size_t kept = min_u64(length - 1 - random_below(&random, length / 4 + 1), size - at);
        memcpy(text.bytes + at, pattern, kept);
        text.bytes[at + kept] = '#';
        length = kept + 1;
    }
    return text;
}

kmp_list *patterns_one(const void *bytes, size_t size) {
    kmp_list *list = kmp_list_new();
    CHECK(kmp_list_add(list, bytes, size) == KMP_OK);
    return list;
}

kmp_list *patterns_literal(const char *pattern) {
    return patterns_one(pattern, strlen(pattern));
}

static size_t occurrences(struct text text, const uint8_t *pattern, size_t length) {
    size_t count = 0;
    const uint8_t *end = text.bytes + min_u64(text.size, MIB / 2);
    for (const uint8_t *at = text.bytes; (at = memmem(at, (size_t)(end - at), pattern, length));
         at++)
        count++;
    return count;
}

kmp_list *patterns_sampled(struct text text, size_t length, bool common) {
    struct random random = {.state = length};
    const uint8_t *best = text.bytes;
    size_t best_count = 0;
    for (int i = 0; i < 100; i++) {
        const uint8_t *slice = text.bytes + random_below(&random, text.size - length - UTF8_MAX);
        for (int skipped = 1; skipped < UTF8_MAX && utf8_is_continuation(*slice); skipped++)
            slice++;
        size_t count = occurrences(text, slice, length);
        if (i == 0 || (common ? count > best_count : count < best_count)) {
            best = slice;
            best_count = count;
        }
    }
    return patterns_one(best, length);
}

kmp_list *patterns_from_lines(struct text lines, size_t count, size_t shortest) {
    struct random random = {.state = count};
    kmp_list *all = kmp_list_new(), *chosen = kmp_list_new();
    for (const char *at = (const char *)lines.bytes, *end; (end = strchr(at, '\n')); at = end + 1)
        if ((size_t)(end - at) >= shortest)
            CHECK(kmp_list_add(all, at, (size_t)(end - at)) == KMP_OK);
    for (size_t i = 0, total = kmp_list_count(all), size; i < total; i++) {
        const void *line = kmp_list_get(all, i, &size);
        if (random_below(&random, total - i) < count - kmp_list_count(chosen))
            CHECK(kmp_list_add(chosen, line, size) == KMP_OK);
    }
    kmp_list_free(all);
    return chosen;
}

kmp_list *patterns_random(const char *letters, size_t count, size_t length) {
    struct text text = text_random(letters, count * length);
    kmp_list *list = kmp_list_new();
    for (size_t i = 0; i < count; i++)
        CHECK(kmp_list_add(list, text.bytes + i * length, length) == KMP_OK);
    free(text.bytes);
    return list;
}
