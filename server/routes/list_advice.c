#include "routes/list_advice.h"

#include "base/warnings.h"

/* ---- Any list ---- */

static bool warn_of_blanks(struct scope *scope, const char *what, const kmp_matcher *matcher,
                           unsigned strands, bool shows_entries) {
    enum { MOST_NAMED = 3, NAME_ROOM = 128 };
    uint64_t blanks = kmp_matcher_read(matcher, KMP_MATCHER_BLANKS);
    char names[MOST_NAMED * NAME_ROOM], name[NAME_ROOM];
    size_t nth = 0;
    if (blanks == 0)
        return true;
    *names = '\0';
    for (size_t named = 0; nth < blanks && named < MOST_NAMED; nth += strands, named++) {
        struct bytes entry;
        uint32_t index;
        entry.data = kmp_matcher_blank(matcher, nth, &entry.size, &index);
        if (shows_entries)
            (void)snprintf(name, sizeof name, "entry %u (`%s`)", index / strands, show(entry).text);
        else
            (void)snprintf(name, sizeof name, "entry %u", index / strands);
        append_name(names, sizeof names, name);
    }
    if (nth < blanks) {
        (void)snprintf(name, sizeof name, "and %lu more", (blanks - nth) / strands);
        append_name(names, sizeof names, name);
    }
    return scope_warn(scope,
                      "The options drop every character of these in %s, so they match nothing: %s.",
                      what, names);
}

/* `trouble` goes on from "Entry 3 of `patterns` ". */
static bool warn_of_oddity(struct scope *scope, const char *what, const kmp_matcher *matcher,
                           kmp_oddity oddity, const char *trouble) {
    size_t first;
    uint64_t count = kmp_matcher_oddity(matcher, oddity, &first);
    if (count <= 1)
        return count == 0 || scope_warn(scope, "Entry %zu of %s %s", first, what, trouble);
    return scope_warn(scope, "Each of %lu entries of %s, from entry %zu on, %s", count, what, first,
                      trouble);
}

static bool warn_of_map(struct scope *scope, const kmp_matcher *matcher) {
    size_t first;
    uint64_t count = kmp_matcher_oddity(matcher, KMP_ODD_DROPPED_PAIR, &first);
    return count == 0 ||
           scope_warn(scope,
                      "%lu of the pairs of `map_from` and `map_to` %s dropped, the first at index "
                      "%zu: after `normalize`, `ignore_case` and `ignore_accents`, a side is not "
                      "one character. Leave such pairs out.",
                      count, count == 1 ? "was" : "were", first);
}

bool advise_on_list(struct scope *scope, const char *what, const kmp_matcher *matcher,
                    const struct recipe *recipe, bool shows_entries) {
    static const struct {
        kmp_oddity oddity;
        const char *trouble;
    } oddities[] = {
        {KMP_ODD_LONG_GAP,
         "has more than 64 dropped or collapsed characters in a row, so it does not match the text "
         "that it was copied from. Search for it without `skip`, `skip_chars` and "
         "`collapse_spaces`, or give its parts as entries of their own."},
        {KMP_ODD_INNER_STAR,
         "has a * that is not at an end, and so stands for itself: there are no inner wildcards. "
         "Give each spelling as an entry, or write \\* for a star."},
        {KMP_ODD_NO_NAME, "is no host name, so with syntax=domain it matches nothing. Give bare "
                          "names, such as example.com, with no scheme, path or address."},
        {KMP_ODD_NO_BASES, "has a character that is no base and no IUPAC code, and that stands "
                           "for itself. Take out spaces, digits and marks such as ^."}};
    unsigned strands = recipe->flags & KMP_BOTH_STRANDS ? 2 : 1;
    if (!warn_of_blanks(scope, what, matcher, strands, shows_entries))
        return false;
    for (size_t i = 0; i < COUNT_OF(oddities); i++)
        if (!warn_of_oddity(scope, what, matcher, oddities[i].oddity, oddities[i].trouble))
            return false;
    return warn_of_map(scope, matcher);
}

/* ---- The lists of a search ---- */

struct list_title {
    char text[sizeof "the set ``" + MAX_SET_NAME];
};

static struct list_title title_of(const struct search_lists *lists,
                                  const struct search_list *list) {
    struct list_title title;
    const char *name = list_name(lists, list);
    stpcpy(stpcpy(stpcpy(title.text, name ? "the set `" : "`"),
                  name ? name : option_name(list->source)),
           "`");
    return title;
}

static bool advise_on_phrases(const struct search_lists *lists, const struct search_list *list) {
    static const char *const titles[] = {
        [PHRASES_OF_SET] = "`allow_set`", [PHRASES_GIVEN] = "`allow`"};
    for (size_t i = 0; i < KMP_MAX_ALLOW; i++)
        if (list->phrases[i] && !advise_on_list(&lists->request->scope, titles[i], list->phrases[i],
                                                &list->recipe, !lists->needs.replaces))
            return false;
    return true;
}

static bool advise_on_use(const struct search_lists *lists, const struct search_list *list,
                          const char *what) {
    struct scope *scope = &lists->request->scope;
    bool lacks_labels = lists->needs.replaces && (lists->needs.wants & WANTS_LABELS) &&
                        !list->dictionary.lists[SET_LABELS] &&
                        list_figure(list, KMP_MATCHER_PATTERNS);
    return (!list_figure(list, KMP_MATCHER_TAKEN_OUT) ||
            scope_warn(scope, "A pattern holds a line end, so no line matches it. Remove that, or "
                              "give its lines as patterns of their own.")) &&
           (!lists->needs.reads_bases || list_options_have(&list->recipe.list, LIST_SYNTAX) ||
            warn_of_oddity(scope, what, list->compiled.matcher, KMP_ODD_IUPAC_CODES,
                           "has an IUPAC code, such as N or R, which matches only that letter. "
                           "Pass syntax=iupac for it to stand for its bases.")) &&
           (!lacks_labels ||
            scope_warn(scope,
                       "`template` has {label}, which stays empty, since %s has no labels. Give "
                       "the list `labels`, or write {entry}.",
                       what));
}

bool advise_on_lists(const struct search_lists *lists) {
    for (const struct search_list *list = lists->of; list < lists->of + lists->count; list++) {
        struct list_title title = title_of(lists, list);
        if (!advise_on_list(&lists->request->scope, title.text, list->compiled.matcher,
                            &list->recipe, !lists->needs.replaces) ||
            !advise_on_use(lists, list, title.text) || !advise_on_phrases(lists, list))
            return false;
    }
    return true;
}
