/* All that is checked before a route sees a request. */
#ifndef KMPD_HTTP_ADMISSION_H
#define KMPD_HTTP_ADMISSION_H

#include "http/auth.h"
#include "http/cors.h"
#include "net/connection.h"
#include "request/route.h"

struct door {
    const struct route *const *routes; /* it ends with NULL */
    struct auth auth;
    const char *cors_origins; /* the setting */
};

struct admission {
    const char *method, *target; /* libmicrohttpd's, which last until it answers */
    const char *known_method;    /* fit for the log */
    bool is_http_1_0;
    const struct route *route; /* NULL unless one takes the method and the path */
    enum route_label label;
    char allowed[48]; /* the methods of the path */
};

/* For MHD_OPTION_URI_LOG_CALLBACK. */
void *admit_url(void *unused, const char *url, struct MHD_Connection *http);

/* For MHD_OPTION_UNESCAPE_CALLBACK. */
size_t unescape_url(void *unused, struct MHD_Connection *http, char *text);

struct admission admission_of(const char *method, const char *target, const char *version);
/* Finds the route, and reads the headers and the query into the request. */
bool admit(const struct door *door, const struct connection *connection,
           struct admission *admission, struct request *request);

#endif
