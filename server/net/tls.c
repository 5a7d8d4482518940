#include "net/tls.h"

#include <gnutls/abstract.h>
#include <stdatomic.h>

#include "base/files.h"
#include "base/log.h"

struct certificate {
    gnutls_certificate_credentials_t credentials;
    atomic_size_t users;
};

/* libmicrohttpd will not start without a certificate or a way to get one, and it could never change
 * one of its own. No session comes here unless tls_attach has failed. */
static int refuse_handshake(gnutls_session_t session, const gnutls_datum_t *authorities,
                            int authority_count, const gnutls_pk_algorithm_t *algorithms,
                            int algorithm_count, gnutls_pcert_st **chain, unsigned *chain_size,
                            gnutls_privkey_t *key) {
    (void)session, (void)authorities, (void)authority_count, (void)algorithms;
    (void)algorithm_count, (void)chain, (void)chain_size, (void)key;
    return -1;
}

const struct MHD_OptionItem tls_options[] = {
    {MHD_OPTION_HTTPS_CERT_CALLBACK, 0, (void *)refuse_handshake},
    {MHD_OPTION_HTTPS_PRIORITIES, 0, "NORMAL:-VERS-TLS1.0:-VERS-TLS1.1"},
    {MHD_OPTION_END, 0, NULL}};

void certificate_release(struct certificate *certificate) {
    if (!certificate || --certificate->users)
        return;
    if (certificate->credentials)
        gnutls_certificate_free_credentials(certificate->credentials);
    free(certificate);
}

static gnutls_datum_t datum_of(char *text) {
    return (gnutls_datum_t){(unsigned char *)text, (unsigned)strlen(text)};
}

static struct certificate *certificate_new(gnutls_datum_t chain, gnutls_datum_t key) {
    struct certificate *certificate = calloc(1, sizeof *certificate);
    int result = GNUTLS_E_MEMORY_ERROR;
    if (certificate) {
        certificate->users = 1;
        result = gnutls_certificate_allocate_credentials(&certificate->credentials);
    }
    if (result >= 0)
        result = gnutls_certificate_set_x509_key_mem(certificate->credentials, &chain, &key,
                                                     GNUTLS_X509_FMT_PEM);
    if (result >= 0)
        return certificate;
    certificate_release(certificate);
    log_error("tls-cert and tls-key must be a PEM certificate and its unencrypted key: %s",
              gnutls_strerror(result));
    return NULL;
}

static void make_current(struct tls *tls, struct certificate *certificate) {
    pthread_mutex_lock(&tls->lock);
    certificate_release(tls->current);
    tls->current = certificate;
    pthread_mutex_unlock(&tls->lock);
}

bool tls_load(struct tls *tls, const char *cert_path, const char *key_path) {
    char *chain = read_text_file("tls-cert", cert_path);
    char *key = chain ? read_text_file("tls-key", key_path) : NULL;
    struct certificate *certificate = key ? certificate_new(datum_of(chain), datum_of(key)) : NULL;
    free(chain);
    free(key);
    if (certificate)
        make_current(tls, certificate);
    return certificate != NULL;
}

struct certificate *tls_attach(struct tls *tls, gnutls_session_t session) {
    pthread_mutex_lock(&tls->lock);
    struct certificate *certificate = tls->current;
    certificate->users++;
    pthread_mutex_unlock(&tls->lock);
    gnutls_credentials_set(session, GNUTLS_CRD_CERTIFICATE, certificate->credentials);
    return certificate;
}
