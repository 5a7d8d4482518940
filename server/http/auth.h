/* Who may do what. */
#ifndef KMPD_HTTP_AUTH_H
#define KMPD_HTTP_AUTH_H

#include "base/scope.h"
#include "settings/settings.h"

enum role { ROLE_OWNER, ROLE_SEARCHER, ROLES };

struct auth {
    bool has_token;
    /* Of each role's token, or zeros, which no token has. A request that reads one in mid-change is
     * refused, as it would be just before or after. */
    atomic_uchar digests[ROLES][KMP_DIGEST_SIZE];
    bool is_local;             /* only this machine can connect */
    const char *allowed_hosts; /* the setting */
};

/* On failure it says why in one line, which never holds a token. */
bool auth_load(struct auth *auth, const struct settings *settings);
/* The same for the tokens' files alone, while requests run. A token that fails stays as it was. */
bool auth_reload(struct auth *auth, const struct settings *settings);

/* `needed` is the least role that may make the request. */
bool auth_check_token(const struct auth *auth, struct scope *scope, struct bytes authorization,
                      enum role needed);
/* Why stored sets are closed to a request with this Host, or NULL. */
const char *auth_sets_refusal(const struct auth *auth, struct bytes host);

#endif
