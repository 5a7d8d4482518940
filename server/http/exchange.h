/* libmicrohttpd's callbacks for one request: they drive a route's steps, on this thread or a
 * worker. */
#ifndef KMPD_EXCHANGE_H
#define KMPD_EXCHANGE_H

#include <microhttpd.h>

enum MHD_Result exchange_handle(void *service, struct MHD_Connection *http, const char *path,
                                const char *method, const char *version, const char *data,
                                size_t *size, void **context);
void exchange_completed(void *unused, struct MHD_Connection *http, void **context,
                        enum MHD_RequestTerminationCode how);

#endif
