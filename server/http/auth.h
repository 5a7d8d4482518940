/* Who may do what. */
#ifndef KMPD_AUTH_H
#define KMPD_AUTH_H

#include "scope.h"

struct auth {
    bool has_token;
    uint8_t token_digest[KMP_DIGEST_SIZE];
    bool is_local; /* only this machine can connect */
};

/* On failure it says why in one line, which never holds the token. */
bool auth_load(struct auth *auth, const struct settings *settings);

bool auth_check_token(const struct auth *auth, struct scope *scope, struct bytes authorization);
bool auth_check_sets(const struct auth *auth, struct scope *scope);

#endif
