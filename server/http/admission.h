/* All that is checked before a route sees a request. */
#ifndef KMPD_ADMISSION_H
#define KMPD_ADMISSION_H

#include "http/request.h"

struct admission {
    enum route_label label;
    char allowed[32]; /* the methods of the path */
};

/* For MHD_OPTION_URI_LOG_CALLBACK. */
void *admit_url(void *unused, const char *url, struct MHD_Connection *http);

/* Reads the headers and the query, and sets request->route. */
bool admit(struct request *request, struct admission *admission, struct MHD_Connection *http,
           const char *method, const char *version);

#endif
