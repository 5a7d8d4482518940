#include "lists/advice.h"

#include "base/warnings.h"
#include "work/pace.h"

enum { ENTRIES_PER_SLICE = 4096 };

void advice_add_finding(struct advice *advice, const char *sentence) {
    size_t used = strlen(advice->findings);
    (void)snprintf(advice->findings + used, MAX_FINDINGS - used, "%s%s", used ? " " : "", sentence);
}

void advice_add_option(struct advice *advice, const char *name, const char *value) {
    size_t used = strlen(advice->query);
    (void)snprintf(advice->query + used, MAX_ADVISED_QUERY - used, "%s%s=%s", used ? "&" : "", name,
                   value);
}

bool is_usual_heading(struct bytes name) {
    static const char *const headings[] = {"word",   "term", "pattern", "keyword", "phrase",
                                           "entity", "text", "name",    "domain",  "url"};
    for (size_t i = 0; i < COUNT_OF(headings); i++)
        if (bytes_equal_any_case(name, headings[i]))
            return true;
    return false;
}

static void advise_on_syntax(struct advice *advice, const struct entry_survey *survey) {
    const char *finding, *syntax;
    if (survey_shows_domains(survey)) {
        finding = "Its entries look like rules for host names, but each matches only as it is "
                  "written, also inside other names.";
        syntax = "domain";
    } else if (survey_shows_wildcards(survey)) {
        finding = "Entries have a `*` at an end, which matches only a `*`.";
        syntax = "wildcard";
    } else if (survey_shows_iupac(survey)) {
        finding = "Entries have IUPAC codes such as N or R, which match only those letters.";
        syntax = "iupac";
    } else {
        return;
    }
    advice_add_finding(advice, finding);
    advice_add_option(advice, "syntax", syntax);
}

bool advise_on_entries(struct scope *scope, const kmp_list *entries,
                       const struct list_format *format, struct advice *advice) {
    struct entry_survey *survey = &advice->meant;
    if (format->is_literal)
        return true;
    size_t count = entries && survey->entries == 0 ? kmp_list_count(entries) : 0;
    for (size_t i = 0; i < count; i++) {
        survey_entry(survey, list_entry(entries, i));
        if ((i + 1) % ENTRIES_PER_SLICE == 0 && !pace(scope))
            return false;
    }
    if (survey_shows_quotes(survey))
        advice_add_finding(advice, "Entries stand in single or curly quotes, which are searched "
                                   "for too. Remove them, or pass syntax=literal to keep them.");
    if (survey->ranges)
        advice_add_finding(advice,
                           "Address ranges (CIDR) are not matched as ranges, only as the text that "
                           "is written. List each address, or pass syntax=literal to keep them.");
    if (!format->has_syntax)
        advise_on_syntax(advice, survey);
    return true;
}

void advice_write(const struct advice *advice, char text[MAX_ADVICE]) {
    (void)snprintf(text, MAX_ADVICE, "%s%s%s", advice->findings,
                   advice->query[0] ? " If that is not meant, PUT it again and add ?" : "",
                   advice->query);
}

bool warn_of_entries(struct scope *scope, const kmp_list *entries,
                     const struct list_format *format) {
    struct advice advice = {0};
    char text[MAX_ADVICE];
    if (!advise_on_entries(scope, entries, format, &advice))
        return false;
    advice_write(&advice, text);
    return !text[0] || scope_warn(scope, "%s", text);
}

bool point_to_json_lists(struct scope *scope) {
    size_t used = strlen(scope->detail);
    if (scope->problem == PROBLEM_JSON || scope->problem == PROBLEM_REQUEST)
        (void)snprintf(scope->detail + used, MAX_DETAIL - used,
                       " For a list of another shape, pass format=json or format=ndjson, and a "
                       "`path` such as /*/term.");
    return false;
}
