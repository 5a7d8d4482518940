/* Which version of a set a search uses: If-Match at its start, and changes while it goes on. */
#ifndef KMPD_ROUTES_SEARCH_SETS_H
#define KMPD_ROUTES_SEARCH_SETS_H

#include "routes/service.h"
#include "sets/store.h"

struct set_version {
    struct set_name name; /* empty if there is no set */
    bool is_phrases;      /* it is the `allow_set`, whose own options are not used */
    bool is_known;        /* it has been opened, and this is its header */
    struct set_header header;
};

/* Opens the present version, which from then on is the one in use. Close it only after success. */
bool set_version_open(struct request *request, struct set_version *version, struct stored_set *set);
/* Sets `has_changed` if there is another version now. It is an error if the set is gone, or has
 * other options. */
bool set_version_check(struct request *request, const struct set_version *version,
                       bool *has_changed);

#endif
