#include "lists/entry_survey.h"

#include <arpa/inet.h>
#include <ctype.h>

#include "lists/rows.h"

/* No rule is longer, and of a sequence this much is enough. */
enum { LONGEST_RULE = 300 };
/* Fewer letters may be a few words in capitals. */
enum { LEAST_BASES = 16 };

static bool has_only(struct bytes text, int (*is_in_class)(int), const char *others) {
    for (size_t i = 0; i < text.size; i++)
        if (text.data[i] < 0x80 && !is_in_class(text.data[i]) &&
            !(text.data[i] && strchr(others, text.data[i])))
            return false;
    return text.size > 0;
}

static bool is_host_name(struct bytes text) {
    return has_only(text, isalnum, ".-_") && memchr(text.data, '.', text.size);
}

static bool is_host_rule(struct bytes entry) {
    if (starts_with(entry, bytes_of("||"))) {
        struct bytes rest = bytes_after(entry, 2), name = take_until(&rest, '^');
        return is_host_name(name);
    }
    if (starts_with(entry, bytes_of("*.")))
        return is_host_name(bytes_after(entry, 2));
    return memchr(entry.data, '[', entry.size) && has_only(entry, isalnum, ".-_[]") &&
           memmem(entry.data, entry.size, "[.]", 3);
}

static bool is_address(struct bytes text) {
    char string[INET6_ADDRSTRLEN] = "";
    struct in6_addr address;
    if (text.size >= sizeof string || !has_only(text, isxdigit, ".:"))
        return false;
    memcpy(string, text.data, text.size);
    return inet_pton(AF_INET, string, &address) == 1 || inet_pton(AF_INET6, string, &address) == 1;
}

static bool is_range(struct bytes entry) {
    struct bytes length = entry, last = entry;
    struct bytes network = take_until(&length, '/'), first = take_until(&last, '-');
    uint64_t bits;
    return (parse_number(length, &bits) && bits <= 128 && is_address(network)) ||
           (is_address(trim(last)) && is_address(trim(first)));
}

/* Several stars in a row hide letters, as in `sh**`, and one beside a space is a bullet. */
static void survey_stars(struct entry_survey *survey, struct bytes entry) {
    struct bytes stem = bytes_after(entry, entry.data[0] == '*');
    stem.size -= stem.size && stem.data[stem.size - 1] == '*';
    if (stem.size == entry.size || stem.size == 0 || trim(stem).size < stem.size ||
        stem.data[0] == '*' || stem.data[stem.size - 1] == '*')
        return;
    survey->starred++;
    survey->starred_words += has_only(stem, isalpha, " -'");
}

static bool is_oddly_quoted(struct bytes entry) {
    static const char *const pairs[][2] = {{"'", "'"}, {"“", "”"}, {"‘", "’"}};
    entry.size -= entry.data[entry.size - 1] == ',';
    for (size_t i = 0; i < COUNT_OF(pairs); i++) {
        struct bytes opener = bytes_of(pairs[i][0]), closer = bytes_of(pairs[i][1]);
        if (entry.size > opener.size + closer.size && entry.data[0] == opener.data[0] &&
            starts_with(entry, opener) &&
            starts_with(bytes_after(entry, entry.size - closer.size), closer))
            return true;
    }
    return false;
}

static void survey_bases(struct entry_survey *survey, struct bytes entry) {
    static const char letters[] = "ACGTURYSWKMBDHVN";
    for (size_t i = 0; i < min_u64(entry.size, LONGEST_RULE) && !survey->has_other_than_bases;
         i++) {
        int letter = survey->is_fasta ? toupper(entry.data[i]) : entry.data[i];
        const char *found = letter ? strchr(letters, letter == 'U' ? 'T' : letter) : NULL;
        if (!found)
            survey->has_other_than_bases = true;
        else if (found < letters + COUNT_OF(survey->bases))
            survey->bases[found - letters]++;
        else
            survey->iupac_codes++;
    }
}

void survey_entry(struct entry_survey *survey, struct bytes entry) {
    survey->entries++;
    survey_bases(survey, entry);
    entry = trim(entry);
    if (entry.size == 0 || entry.size > LONGEST_RULE)
        return;
    if (is_oddly_quoted(entry))
        survey->quoted++;
    else if (is_host_rule(entry))
        survey->host_rules++;
    else if (isxdigit(entry.data[entry.size - 1]) && is_range(entry))
        survey->ranges++;
    else if (!survey->is_fasta) /* where a star ends a protein */
        survey_stars(survey, entry);
}

bool survey_shows_quotes(const struct entry_survey *survey) {
    return survey->quoted > 1 && 2 * survey->quoted > survey->entries;
}

bool survey_shows_domains(const struct entry_survey *survey) {
    return survey->is_hosts_file || survey->host_rules > survey->starred;
}

/* Among many passwords, a few end in a star by chance. */
bool survey_shows_wildcards(const struct entry_survey *survey) {
    return survey->starred_words || 10 * survey->starred > survey->entries;
}

bool survey_shows_iupac(const struct entry_survey *survey) {
    size_t bases = 0, kinds = 0;
    for (size_t i = 0; i < COUNT_OF(survey->bases); i++) {
        bases += survey->bases[i];
        kinds += survey->bases[i] > 0;
    }
    return !survey->has_other_than_bases && survey->iupac_codes && bases > survey->iupac_codes &&
           (survey->is_fasta || (kinds == COUNT_OF(survey->bases) && bases >= LEAST_BASES));
}
