#include "http/cors.h"

#include "base/log.h"
#include "settings/settings.h"

enum { MAX_ORIGIN = 300 };

static bool cut_ending(struct bytes *text, const char *ending) {
    size_t size = strlen(ending);
    bool has_it = text->size > size && !memcmp(text->data + text->size - size, ending, size);
    text->size -= has_it ? size : 0;
    return has_it;
}

/* As a browser sends it: with no slash at the end, and no port that goes without saying. */
static struct bytes as_sent(struct bytes origin) {
    cut_ending(&origin, "/");
    bool is_https = !strncasecmp((const char *)origin.data, "https:", strlen("https:"));
    cut_ending(&origin, is_https ? ":443" : ":80");
    return origin;
}

static bool is_origin(struct bytes entry) {
    struct bytes rest = as_sent(entry), scheme = take_until(&rest, '/');
    return entry.size <= MAX_ORIGIN && !memchr(entry.data, '*', entry.size) &&
           cut_ending(&scheme, ":") && !take_until(&rest, '/').size && rest.size &&
           !memchr(rest.data, '/', rest.size);
}

bool cors_check(const char *origins) {
    for (struct bytes rest = bytes_of(origins), entry; (entry = take_entry(&rest)).size;)
        if (!bytes_equal(entry, "*") && !is_origin(entry))
            return log_error("cors-origins has '%s'; give whole origins with no path, such as "
                             "https://app.example.org or http://localhost:3000, or * alone",
                             show(entry).text);
    return true;
}

/* The value of Access-Control-Allow-Origin, or NULL. */
static const char *permission(const char *origins, struct bytes origin) {
    for (struct bytes rest = bytes_of(origins), entry; (entry = take_entry(&rest)).size;) {
        if (bytes_equal(entry, "*"))
            return "*";
        if (bytes_alike(as_sent(entry), origin) && !origin.data[origin.size])
            return (const char *)origin.data;
    }
    return NULL;
}

bool cors_admit(const char *origins, const struct headers *headers, struct reply *reply) {
    if (!origins)
        return false;
    reply_lasting_header(reply, "Vary", "Origin");
    const char *allowed = headers->origin.size ? permission(origins, headers->origin) : NULL;
    if (!allowed)
        return false;
    reply_lasting_header(reply, "Access-Control-Allow-Origin", allowed);
    reply_lasting_header(reply, "Access-Control-Expose-Headers",
                         "Kmpd-Cache, Kmpd-Count, Kmpd-Cursor, Kmpd-Encoding, Kmpd-Warning, ETag, "
                         "Retry-After, Allow, WWW-Authenticate");
    return true;
}

bool cors_is_preflight(const char *method, const struct headers *headers) {
    return headers->origin.size && headers->preflight_method.size && !strcmp(method, "OPTIONS");
}

static bool answer_preflight(struct request *request) {
    struct reply *reply = &request->reply;
    reply->status = STATUS_NO_CONTENT;
    reply->type = NULL;
    reply_header(reply, "Access-Control-Allow-Methods", "GET, HEAD, POST, PUT, PATCH, DELETE");
    /* The star is for a page's own headers, and does not cover Authorization. */
    reply_header(
        reply, "Access-Control-Allow-Headers",
        "Authorization, Accept, Content-Type, Content-Encoding, If-Match, If-None-Match, *");
    reply_header(reply, "Access-Control-Max-Age", "7200");
    return true;
}

const struct route preflight_route = {"OPTIONS", "", .is_public = true, .finish = answer_preflight};
