#include "http/auth.h"

#include <ctype.h>
#include <sodium.h>

#include "base/files.h"
#include "base/log.h"

static bool set_token(struct auth *auth, const char *text, const char *setting) {
    struct bytes token = trim(bytes_of(text));
    size_t printable = 0;
    while (printable < token.size && isgraph(token.data[printable]))
        printable++;
    if (token.size == 0 || printable < token.size)
        return log_error(
            "%s must hold one word of printable ASCII; `openssl rand -hex 32` makes one", setting);
    kmp_digest(token.data, token.size, auth->token_digest);
    auth->has_token = true;
    return true;
}

bool auth_load(struct auth *auth, const struct settings *settings) {
    if (!settings->auth_token_file)
        return !settings->auth_token || set_token(auth, settings->auth_token, "auth-token");
    char *text = read_text_file("auth-token-file", settings->auth_token_file);
    bool loaded = text && set_token(auth, text, "auth-token-file");
    free(text);
    return loaded;
}

bool auth_check_token(const struct auth *auth, struct scope *scope, struct bytes authorization) {
    if (!auth->has_token)
        return true;
    if (!bytes_equal_any_case(take_until(&authorization, ' '), "Bearer"))
        return refuse(scope, PROBLEM_UNAUTHORIZED,
                      "This server needs a token. Send the header Authorization: Bearer TOKEN.");
    /* Comparing digests hides the token's length as well as its bytes. */
    uint8_t digest[KMP_DIGEST_SIZE];
    struct bytes token = trim(authorization);
    kmp_digest(token.data, token.size, digest);
    return sodium_memcmp(digest, auth->token_digest, sizeof digest) == 0 ||
           refuse(scope, PROBLEM_UNAUTHORIZED,
                  "The bearer token is wrong. Send the one that the server was started with.");
}

const char *auth_sets_refusal(const struct auth *auth) {
    if (auth->has_token || auth->is_local)
        return NULL;
    return "Stored sets are closed, since the server listens beyond loopback and has no token. "
           "Start it with --auth-token-file FILE or KMPD_AUTH_TOKEN.";
}
