#include "http/auth.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <sodium.h>

#include "base/files.h"
#include "base/log.h"

struct digests {
    uint8_t of[ROLES][KMP_DIGEST_SIZE];
};

static const char *const file_settings[ROLES] = {"auth-token-file", "search-token-file"};

static struct digests digests_of(const struct auth *auth) {
    struct digests digests;
    for (size_t role = 0; role < ROLES; role++)
        for (size_t i = 0; i < KMP_DIGEST_SIZE; i++)
            digests.of[role][i] = auth->digests[role][i];
    return digests;
}

static bool use_digests(struct auth *auth, const struct digests *digests) {
    if (memcmp(digests->of[ROLE_OWNER], digests->of[ROLE_SEARCHER], KMP_DIGEST_SIZE) == 0)
        return log_error("search-token is the same as auth-token, and so could change sets; "
                         "`openssl rand -hex 32` makes another");
    for (size_t role = 0; role < ROLES; role++)
        for (size_t i = 0; i < KMP_DIGEST_SIZE; i++)
            auth->digests[role][i] = digests->of[role][i];
    return true;
}

/* With no text, the digest stays. */
static bool take_token(const char *setting, const char *text, uint8_t *digest) {
    if (!text)
        return true;
    struct bytes token = trim(bytes_of(text));
    size_t printable = 0;
    while (printable < token.size && isgraph(token.data[printable]))
        printable++;
    if (token.size == 0 || printable < token.size)
        return log_error(
            "%s must hold one word of printable ASCII; `openssl rand -hex 32` makes one", setting);
    kmp_digest(token.data, token.size, digest);
    return true;
}

static bool read_token(enum role role, const char *path, struct digests *digests) {
    if (!path)
        return true;
    char *text = read_text_file(file_settings[role], path);
    bool loaded = text && take_token(file_settings[role], text, digests->of[role]);
    free(text);
    return loaded;
}

bool auth_reload(struct auth *auth, const struct settings *settings) {
    const char *paths[ROLES] = {settings->auth_token_file, settings->search_token_file};
    struct digests digests = digests_of(auth);
    bool is_whole = true;
    for (enum role role = 0; role < ROLES; role++)
        if (paths[role])
            is_whole &= can_read_again(file_settings[role], paths[role]) &&
                        read_token(role, paths[role], &digests);
    return (!auth->has_token || use_digests(auth, &digests)) && is_whole;
}

static bool check_allowed_hosts(const char *setting) {
    for (struct bytes rest = bytes_of(setting), entry; (entry = take_entry(&rest)).size;)
        if (memchr(entry.data, '/', entry.size) ||
            (entry.size > 1 && memchr(entry.data, '*', entry.size)))
            return log_error("allowed-hosts has '%s'; give whole names, such as localhost or "
                             "kmpd.example.org, or * alone",
                             show(entry).text);
    return true;
}

bool auth_load(struct auth *auth, const struct settings *settings) {
    auth->has_token = settings->auth_token || settings->auth_token_file;
    auth->allowed_hosts = settings->allowed_hosts;
    struct digests digests = {0};
    return check_allowed_hosts(settings->allowed_hosts) &&
           take_token("auth-token", settings->auth_token, digests.of[ROLE_OWNER]) &&
           take_token("search-token", settings->search_token, digests.of[ROLE_SEARCHER]) &&
           read_token(ROLE_OWNER, settings->auth_token_file, &digests) &&
           read_token(ROLE_SEARCHER, settings->search_token_file, &digests) &&
           (!auth->has_token || use_digests(auth, &digests));
}

bool auth_check_token(const struct auth *auth, struct scope *scope, struct bytes authorization,
                      enum role needed) {
    if (!auth->has_token)
        return true;
    if (!bytes_equal_any_case(take_until(&authorization, ' '), "Bearer"))
        return refuse(scope, PROBLEM_UNAUTHORIZED,
                      "This server needs a token. Send the header Authorization: Bearer TOKEN.");
    /* Comparing digests hides the token's length as well as its bytes. */
    uint8_t digest[KMP_DIGEST_SIZE];
    struct bytes token = trim(authorization);
    kmp_digest(token.data, token.size, digest);
    struct digests wanted = digests_of(auth);
    if (sodium_memcmp(digest, wanted.of[ROLE_OWNER], sizeof digest) == 0)
        return true;
    if (sodium_memcmp(digest, wanted.of[ROLE_SEARCHER], sizeof digest) != 0)
        return refuse(scope, PROBLEM_UNAUTHORIZED,
                      "The bearer token is wrong. Send the one that the server was started with.");
    return needed == ROLE_SEARCHER ||
           refuse(
               scope, PROBLEM_FORBIDDEN,
               "This is the search-token, which opens only /match, /replace, /grep and /analyze. "
               "Send the server's auth-token instead.");
}

/* Without its port, and without the dot that may end a full name. */
static struct bytes name_of(struct bytes host) {
    size_t size = host.size;
    while (size && isdigit(host.data[size - 1]))
        size--;
    const uint8_t *colon = host.size ? memchr(host.data, ':', host.size) : NULL;
    if (size && host.data[size - 1] == ':' &&
        (host.data[0] == '[' || colon == host.data + size - 1))
        host.size = size - 1;
    host.size -= host.size && host.data[host.size - 1] == '.';
    return host;
}

static bool is_ip_literal(struct bytes name) {
    char text[INET6_ADDRSTRLEN];
    struct in6_addr address;
    bool is_v6 = name.size > 2 && name.data[0] == '[' && name.data[name.size - 1] == ']';
    return snprintf(text, sizeof text, "%.*s", (int)name.size - 2 * is_v6,
                    (const char *)name.data + is_v6) < (int)sizeof text &&
           inet_pton(is_v6 ? AF_INET6 : AF_INET, text, &address) == 1;
}

/* A page that rebinds its own name to our address still sends that name. Browsers always send one.
 */
static bool is_allowed_host(const char *setting, struct bytes host) {
    if (!setting || !host.size)
        return true;
    struct bytes name = name_of(host);
    for (struct bytes rest = bytes_of(setting), entry; (entry = take_entry(&rest)).size;)
        if (bytes_equal(entry, "*") || bytes_alike(name_of(entry), name))
            return true;
    return is_ip_literal(name);
}

const char *auth_sets_refusal(const struct auth *auth, struct bytes host) {
    if (auth->has_token)
        return NULL;
    if (!auth->is_local)
        return "Stored sets are closed, since the server listens beyond loopback and has no token. "
               "Start it with --auth-token-file FILE or KMPD_AUTH_TOKEN.";
    if (!is_allowed_host(auth->allowed_hosts, host))
        return "Stored sets are closed under this host name. Use the server's IP address, add the "
               "name to its allowed-hosts, or give it a token.";
    return NULL;
}
