/* Counts the entries that look like rules of some other tool, and not like literal text. */
#ifndef KMPD_LISTS_ENTRY_SURVEY_H
#define KMPD_LISTS_ENTRY_SURVEY_H

#include "base/bytes.h"

struct entry_survey {
    size_t entries;
    size_t starred, starred_words; /* `a1/b*` and `harm*`; the first count includes the second */
    size_t host_rules;             /* `||a.example^`, `*.a.example` and `a[.]example` */
    size_t ranges;                 /* `192.0.2.0/24` and `192.0.2.1-192.0.2.9` */
    size_t quoted;                 /* `'pear'` and `“pear”,`, which no table reader unquotes */

    bool is_fasta, is_hosts_file;
    bool has_other_than_bases; /* from then on, no letters are counted */
    size_t bases[4], iupac_codes;
};

/* `entry` is not empty. */
void survey_entry(struct entry_survey *survey, struct bytes entry);

bool survey_shows_quotes(const struct entry_survey *survey);
bool survey_shows_domains(const struct entry_survey *survey);
bool survey_shows_wildcards(const struct entry_survey *survey);
bool survey_shows_iupac(const struct entry_survey *survey);

#endif
