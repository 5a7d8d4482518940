/* Who may do what. */
#ifndef KMPD_HTTP_AUTH_H
#define KMPD_HTTP_AUTH_H

#include "base/scope.h"
#include "settings/settings.h"

struct auth {
    bool has_token;
    /* A request that reads it in mid-change is refused, as it would be just before or after. */
    atomic_uchar token_digest[KMP_DIGEST_SIZE];
    bool is_local;             /* only this machine can connect */
    const char *allowed_hosts; /* the setting */
};

/* On failure it says why in one line, which never holds the token. */
bool auth_load(struct auth *auth, const struct settings *settings);
/* The same for the token's file alone, also while requests run. On failure the old token stays. */
bool auth_read_token(struct auth *auth, const char *path);

bool auth_check_token(const struct auth *auth, struct scope *scope, struct bytes authorization);
/* Why stored sets are closed to a request with this Host, or NULL. */
const char *auth_sets_refusal(const struct auth *auth, struct bytes host);

#endif
