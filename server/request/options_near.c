#include "request/options_near.h"

#include <ctype.h>

#include "request/advice.h"

enum { LONGEST_NAME = 24 };

/* A name in lower case and without `_`, `-` and spaces, as which `ignoreCase` is `ignore_case`. */
struct stem {
    size_t size;
    uint8_t letters[LONGEST_NAME];
};

static struct stem stem_of(struct bytes name) {
    struct stem stem = {0};
    for (size_t i = 0; i < name.size && stem.size < LONGEST_NAME; i++)
        if (name.data[i] != '_' && name.data[i] != '-' && name.data[i] != ' ')
            stem.letters[stem.size++] = (uint8_t)tolower(name.data[i]);
    return stem;
}

/* How many letters must be added, dropped, changed or swapped with their neighbour. */
static size_t distance(const struct stem *one, const struct stem *other) {
    uint8_t steps[LONGEST_NAME + 1][LONGEST_NAME + 1] = {{0}};
    const uint8_t *left = one->letters, *right = other->letters;
    for (size_t i = 0; i <= one->size; i++) {
        for (size_t j = 0; j <= other->size; j++) {
            uint64_t least = i + j;
            if (i && j)
                least = min_u64(min_u64(steps[i - 1][j], steps[i][j - 1]) + 1,
                                steps[i - 1][j - 1] + (left[i - 1] != right[j - 1] ? 1U : 0U));
            if (i > 1 && j > 1 && left[i - 1] == right[j - 2] && left[i - 2] == right[j - 1])
                least = min_u64(least, steps[i - 2][j - 2] + 1U);
            steps[i][j] = (uint8_t)least;
        }
    }
    return steps[one->size][other->size];
}

static enum option_id option_called(const struct stem *stem) {
    static const struct {
        const char *stem;
        enum option_id id;
    } others[] = {{"i", OPT_IGNORE_CASE},
                  {"case", OPT_IGNORE_CASE},
                  {"icase", OPT_IGNORE_CASE},
                  {"nocase", OPT_IGNORE_CASE},
                  {"caseless", OPT_IGNORE_CASE},
                  {"insensitive", OPT_IGNORE_CASE},
                  {"caseinsensitive", OPT_IGNORE_CASE},
                  {"casesensitive", OPT_IGNORE_CASE},
                  {"matchcase", OPT_IGNORE_CASE},
                  {"w", OPT_WHOLE_WORD},
                  {"word", OPT_WHOLE_WORD},
                  {"wordboundary", OPT_WHOLE_WORD},
                  {"q", OPT_PATTERN},
                  {"query", OPT_PATTERN},
                  {"needle", OPT_PATTERN},
                  {"words", OPT_PATTERNS},
                  {"keywords", OPT_PATTERNS},
                  {"haystack", OPT_TEXT},
                  {"replace", OPT_REPLACEMENT},
                  {"charset", OPT_ENCODING}};
    for (size_t i = 0; i < COUNT_OF(others); i++)
        if (bytes_equal((struct bytes){stem->letters, stem->size}, others[i].stem))
            return others[i].id;
    return OPTION_COUNT;
}

static bool is_on_offer(const struct options *options, enum option_id id, bool from_query) {
    return id != OPTION_COUNT && (option_table[id].routes & options->route) &&
           !(from_query && (option_table[id].traits & IS_JSON_ONLY));
}

/* An option of another route is no slip of the pen, and has no nearest. */
static enum option_id nearest(const struct options *options, struct bytes name, bool from_query) {
    struct stem stem = stem_of(name);
    enum option_id best = OPTION_COUNT, called = option_called(&stem);
    size_t least = 1 + min_u64(stem.size / 4, 2);
    for (enum option_id id = 0; id < OPTION_COUNT; id++) {
        if (bytes_equal(name, option_name(id)))
            return OPTION_COUNT;
        struct stem other = stem_of(bytes_of(option_name(id)));
        size_t steps = distance(&stem, &other);
        if (steps < least && is_on_offer(options, id, from_query)) {
            least = steps;
            best = id;
        }
    }
    return is_on_offer(options, called, from_query) ? called : best;
}

bool check_near_names(const struct options *options, struct bytes name, bool from_query) {
    bool has_index = name.size && memchr(name.data, '[', name.size); /* that has its own advice */
    enum option_id id = has_index ? OPTION_COUNT : nearest(options, name, from_query);
    if (id == OPTION_COUNT)
        return true;
    char known[MAX_DETAIL - 3 * sizeof(struct shown)];
    list_option_names(options, 0, OPTION_COUNT - 1, known, sizeof known);
    return refuse(options->scope, PROBLEM_REQUEST,
                  "`%s` is not an option here: did you mean `%s`? The options are: %s.",
                  show(name).text, option_name(id), known);
}
