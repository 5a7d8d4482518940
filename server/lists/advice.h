/* The warning for a list that is probably read otherwise than it was meant. It gathers all that
 * was noticed, and ends with the one query that reads the list properly. */
#ifndef KMPD_LISTS_ADVICE_H
#define KMPD_LISTS_ADVICE_H

#include "base/scope.h"
#include "lists/entry_survey.h"
#include "lists/list_format.h"

enum { MAX_FINDINGS = 700, MAX_ADVISED_QUERY = 160, MAX_ADVICE = 920 };

/* What surrounds a list that was copied from a chat or a wiki. */
#define CODE_FENCE "```"

struct advice {
    char findings[MAX_FINDINGS], query[MAX_ADVISED_QUERY];
    /* The entries that the query would give, if it changes them. Otherwise there are none. */
    struct entry_survey meant;
};

void advice_add_finding(struct advice *advice, const char *sentence);
/* `value` is ready for a URL. */
void advice_add_option(struct advice *advice, const char *name, const char *value);

/* Whether a column or a member of this name often holds the patterns. */
bool is_usual_heading(struct bytes name);

/* Adds what the entries themselves show. */
bool advise_on_entries(struct scope *scope, const kmp_list *entries,
                       const struct list_format *format, struct advice *advice);

/* The text is empty if there is nothing to say. */
void advice_write(const struct advice *advice, char text[MAX_ADVICE]);

/* For a list that came in no file, and so has only its entries to look at: raises the warning. */
bool warn_of_entries(struct scope *scope, const kmp_list *entries,
                     const struct list_format *format);
/* After a JSON body was refused as no request: adds how to read it as a list file. False. */
bool point_to_json_lists(struct scope *scope);

#endif
