#include "net/daemons.h"

#include <gnutls/gnutls.h>

#include "http/admission.h"
#include "http/exchange.h"
#include "ops/log.h"
#include "store/files.h"

/* A piece of a body is at most half of this, and all of it is zeroed for every request. */
#define CONNECTION_MEMORY (128 * KIB)
#define THREAD_STACK (2 * MIB)

static gnutls_datum_t datum_of(char *text) {
    return (gnutls_datum_t){(unsigned char *)text, (unsigned)strlen(text)};
}

/* libmicrohttpd would only say that it did not start. */
static bool load_tls(struct daemons *daemons, const struct settings *settings) {
    if (!(daemons->tls_cert = read_text_file("tls-cert", settings->tls_cert)) ||
        !(daemons->tls_key = read_text_file("tls-key", settings->tls_key)))
        return false;
    gnutls_datum_t cert = datum_of(daemons->tls_cert), key = datum_of(daemons->tls_key);
    gnutls_certificate_credentials_t trial;
    int result = gnutls_certificate_allocate_credentials(&trial);
    if (result >= 0) {
        result = gnutls_certificate_set_x509_key_mem(trial, &cert, &key, GNUTLS_X509_FMT_PEM);
        gnutls_certificate_free_credentials(trial);
    }
    return result >= 0 ||
           log_error("tls-cert and tls-key must be a PEM certificate and its unencrypted key: %s",
                     gnutls_strerror(result));
}

static struct MHD_Daemon *start_one(const struct daemons *daemons, struct service *service) {
    unsigned flags = MHD_USE_EPOLL_INTERNAL_THREAD | MHD_USE_NO_LISTEN_SOCKET |
                     MHD_ALLOW_SUSPEND_RESUME | (daemons->tls_cert ? MHD_USE_TLS : 0);
    struct MHD_OptionItem tls[] = {
        {MHD_OPTION_HTTPS_MEM_CERT, 0, daemons->tls_cert},
        {MHD_OPTION_HTTPS_MEM_KEY, 0, daemons->tls_key},
        {MHD_OPTION_HTTPS_PRIORITIES, 0, "NORMAL:-VERS-TLS1.0:-VERS-TLS1.1"},
        {MHD_OPTION_END, 0, NULL}};
    /* Its time-out sees a client that stops reading. Ours, which can explain, come a little sooner.
     */
    unsigned timeout = (unsigned)service->settings.idle_timeout + 1;
    // clang-format off
    return MHD_start_daemon(flags, 0, NULL, NULL, exchange_handle, service,
                            MHD_OPTION_URI_LOG_CALLBACK, admit_url, NULL,
                            MHD_OPTION_NOTIFY_COMPLETED, exchange_completed, NULL,
                            MHD_OPTION_NOTIFY_CONNECTION, connections_notify, &service->connections,
                            MHD_OPTION_CONNECTION_MEMORY_LIMIT, (size_t)CONNECTION_MEMORY,
                            MHD_OPTION_THREAD_STACK_SIZE, (size_t)THREAD_STACK,
                            MHD_OPTION_CONNECTION_LIMIT, (unsigned)INT_MAX,
                            MHD_OPTION_CONNECTION_TIMEOUT, timeout,
                            MHD_OPTION_ARRAY, daemons->tls_cert ? tls : &tls[COUNT_OF(tls) - 1],
                            MHD_OPTION_END);
    // clang-format on
}

bool daemons_start(struct daemons *daemons, struct service *service) {
    const struct settings *settings = &service->settings;
    if (settings->tls_cert && !load_tls(daemons, settings))
        return false;
    daemons->each = array_new(settings->threads, sizeof(struct MHD_Daemon *));
    while (daemons->each && daemons->count < settings->threads &&
           (daemons->each[daemons->count] = start_one(daemons, service)))
        daemons->count++;
    return daemons->count == settings->threads ||
           log_error("cannot start %lu threads; lower threads", settings->threads);
}

void daemons_deal(struct daemons *daemons, int socket, const struct sockaddr *peer,
                  socklen_t size) {
    /* If this fails, it has closed the socket. */
    MHD_add_connection(daemons->each[daemons->turn++ % daemons->count], socket, peer, size);
}

void daemons_stop(struct daemons *daemons) {
    for (size_t i = 0; i < daemons->count; i++)
        MHD_stop_daemon(daemons->each[i]);
    free(daemons->each);
    free(daemons->tls_cert);
    free(daemons->tls_key);
}
