/* Who may do what. */
#ifndef KMPD_HTTP_AUTH_H
#define KMPD_HTTP_AUTH_H

#include "base/scope.h"
#include "settings/settings.h"

struct auth {
    bool has_token;
    uint8_t token_digest[KMP_DIGEST_SIZE];
    bool is_local; /* only this machine can connect */
};

/* On failure it says why in one line, which never holds the token. */
bool auth_load(struct auth *auth, const struct settings *settings);

bool auth_check_token(const struct auth *auth, struct scope *scope, struct bytes authorization);
/* Why stored sets are closed, or NULL. */
const char *auth_sets_refusal(const struct auth *auth);

#endif
