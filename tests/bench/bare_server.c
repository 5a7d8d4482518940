/* The service benchmark's yardstick: libmicrohttpd with kmpd's buffer size and thread count, doing
 * nothing. It discards bodies, but at /echo spools them and sends them back. It prints its port.
 * Usage: bare_server THREADS */
#include <arpa/inet.h>
#include <fcntl.h>
#include <microhttpd.h>
#include <unistd.h>

#include "check.h"

struct upload {
    int spool;
    uint64_t size;
};

static enum MHD_Result handle(void *unused, struct MHD_Connection *http, const char *path,
                              const char *method, const char *version, const char *data,
                              size_t *size, void **context) {
    (void)unused, (void)method, (void)version;
    struct upload *upload = *context;
    if (!upload) {
        upload = *context = zeroed(1, sizeof *upload);
        upload->spool = strcmp(path, "/echo") == 0 ? open("/tmp", O_TMPFILE | O_RDWR, 0600) : -1;
        return MHD_YES;
    }
    if (*size) {
        CHECK(upload->spool < 0 || write(upload->spool, data, *size) == (ssize_t)*size);
        upload->size += *size;
        *size = 0;
        return MHD_YES;
    }
    struct MHD_Response *response =
        upload->spool < 0 ? MHD_create_response_from_buffer(2, "{}", MHD_RESPMEM_PERSISTENT)
                          : MHD_create_response_from_fd64(upload->size, upload->spool);
    free(upload);
    enum MHD_Result result = MHD_queue_response(http, MHD_HTTP_OK, response);
    MHD_destroy_response(response);
    return result;
}

int main(int argc, char **argv) {
    CHECK(argc == 2);
    long threads = strtol(argv[1], NULL, 10);
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    struct MHD_Daemon *daemon = MHD_start_daemon(
        MHD_USE_EPOLL_INTERNAL_THREAD, 0, NULL, NULL, handle, NULL, MHD_OPTION_SOCK_ADDR, &address,
        MHD_OPTION_THREAD_POOL_SIZE, (unsigned)threads, MHD_OPTION_CONNECTION_MEMORY_LIMIT,
        (size_t)128 * KIB, MHD_OPTION_CONNECTION_LIMIT, 20000U, MHD_OPTION_END);
    CHECK(daemon != NULL);
    printf("listening on http://127.0.0.1:%u\n",
           MHD_get_daemon_info(daemon, MHD_DAEMON_INFO_BIND_PORT)->port);
    CHECK(fflush(stdout) == 0);
    return pause();
}
