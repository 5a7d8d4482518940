#include "routes/reading.h"

#include <stdio.h>

#include "text/utf8.h"

static unsigned flags_of_switches(const struct option *of) {
    static const struct {
        enum option_id id;
        unsigned flag;
    } switches[] = {{OPT_IGNORE_CASE, KMP_IGNORE_CASE},
                    {OPT_WHOLE_WORD, KMP_WHOLE_WORD},
                    {OPT_IGNORE_ACCENTS, KMP_IGNORE_ACCENTS | KMP_NFC},
                    {OPT_COLLAPSE_SPACES, KMP_COLLAPSE_SPACES}};
    unsigned flags = of[OPT_NORMALIZE].given ? (unsigned)KMP_NFC << of[OPT_NORMALIZE].number : 0;
    for (size_t i = 0; i < COUNT_OF(switches); i++)
        flags |= of[switches[i].id].number ? switches[i].flag : 0;
    return flags | (of[OPT_ALLOW].given || of[OPT_ALLOW_SET].given ? KMP_WITH_ALLOW : 0U);
}

static bool add_skipped_classes(const struct options *options, unsigned *flags) {
    /* In the order of their flags. */
    static const char *const classes[] = {"newlines", "spaces", "punctuation", "invisible", NULL};
    const kmp_list *names = options->of[OPT_SKIP].list;
    for (size_t i = 0; names && i < kmp_list_count(names); i++) {
        uint64_t class;
        if (!parse_choice(list_entry(names, i), classes, &class))
            return refuse(options->scope, PROBLEM_REQUEST,
                          "`skip` has no class `%s`. Single characters go in `skip_chars`. The "
                          "classes are: newlines, spaces, punctuation, invisible.",
                          show(list_entry(names, i)).text);
        *flags |= (unsigned)KMP_SKIP_NEWLINES << class;
    }
    return true;
}

static bool take_chars(const struct options *options, enum option_id id, struct bytes *chars) {
    *chars = options->of[id].text;
    size_t valid = utf8_valid_prefix(chars->data, chars->size);
    return valid == chars->size ||
           refuse(options->scope, PROBLEM_REQUEST,
                  "`%s` is not UTF-8 at byte %zu. Give it whole characters.", option_name(id),
                  valid);
}

bool reading_choose(const struct options *options, struct recipe *recipe) {
    recipe->flags |= flags_of_switches(options->of);
    if (options->of[OPT_WORD_CHARS].given && !(recipe->flags & KMP_WHOLE_WORD))
        return refuse(options->scope, PROBLEM_REQUEST,
                      "`word_chars` has no effect without `whole_word`. Add whole_word=true.");
    return add_skipped_classes(options, &recipe->flags) &&
           take_chars(options, OPT_SKIP_CHARS, &recipe->skip_chars) &&
           take_chars(options, OPT_WORD_CHARS, &recipe->word_chars);
}

void reading_tell_blanks(const struct options *options, enum option_id source,
                         const kmp_matcher *matcher, char sentence[BLANKS_ROOM]) {
    enum { MOST_NAMED = 3 };
    uint64_t blanks = kmp_matcher_read(matcher, KMP_MATCHER_BLANKS);
    unsigned strands = options->of[OPT_BOTH_STRANDS].number ? 2 : 1;
    char names[BLANKS_ROOM / 4 * 3] = "", name[BLANKS_ROOM / 4];
    size_t nth = 0;
    for (size_t named = 0; nth < blanks && named < MOST_NAMED; nth += strands, named++) {
        struct bytes entry;
        uint32_t index;
        entry.data = kmp_matcher_blank(matcher, nth, &entry.size, &index);
        (void)snprintf(name, sizeof name, "entry %u (`%s`)", index / strands, show(entry).text);
        append_name(names, sizeof names, name);
    }
    if (nth < blanks) {
        (void)snprintf(name, sizeof name, "and %lu more", (blanks - nth) / strands);
        append_name(names, sizeof names, name);
    }
    (void)snprintf(sentence, BLANKS_ROOM,
                   "The options drop every character of these in `%s`, so they match "
                   "nothing: %s.",
                   option_name(source), names);
}
