/* The server's certificate. It can be replaced while connections still use the one before. */
#ifndef KMPD_NET_TLS_H
#define KMPD_NET_TLS_H

#include <gnutls/gnutls.h>
#include <microhttpd.h>
#include <pthread.h>

#include "base.h"

struct tls {
    pthread_mutex_t lock;
    struct certificate *current; /* NULL until one is loaded */
};

/* What a libmicrohttpd daemon with MHD_USE_TLS needs, for MHD_OPTION_ARRAY. */
extern const struct MHD_OptionItem tls_options[];

/* On failure it says why in one line, and the current certificate stays. */
bool tls_load(struct tls *tls, const char *cert_path, const char *key_path);

/* Gives a new session the current certificate, which is to be released when the session is over. */
struct certificate *tls_attach(struct tls *tls, gnutls_session_t session);
void certificate_release(struct certificate *certificate);

#endif
