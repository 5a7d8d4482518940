#include "net/listener.h"

#include <errno.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "base/bytes.h"
#include "base/log.h"

enum { BACKLOG = 65535 }; /* the kernel lowers it to its own limit */

static bool bind_and_listen(struct listener *listener, const struct sockaddr *address,
                            socklen_t size, mode_t mode, const char *shown) {
    int on = 1, off = 0;
    int fd = listener->socket =
        socket(address->sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd >= 0 && address->sa_family != AF_UNIX) {
        setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
        setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
        setsockopt(fd, IPPROTO_IPV6, IPV6_V6ONLY, &off, sizeof off);
    }
    /* Linux makes a Unix socket's file with this mode at most, so it is never more open. */
    if (fd >= 0 && mode)
        fchmod(fd, mode);
    if (fd >= 0 && bind(fd, address, size) == 0 && listen(fd, BACKLOG) == 0)
        return true;
    return log_error("cannot listen on %s: %s; choose another address with --listen", shown,
                     strerror(errno));
}

/* A socket that a killed daemon left behind: it is there, and nobody answers. */
static bool is_stale(const struct sockaddr_un *address) {
    struct stat status;
    if (lstat(address->sun_path, &status) != 0 || !S_ISSOCK(status.st_mode))
        return false;
    int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    bool refused = connect(probe, (const struct sockaddr *)address, sizeof *address) != 0 &&
                   errno == ECONNREFUSED;
    close(probe);
    return refused;
}

static bool open_unix(struct listener *listener, const char *path, mode_t mode, const char *shown) {
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    if (!*path || strlen(path) >= sizeof address.sun_path)
        return log_error("listen is '%s'; the path must have 1 to %zu bytes", shown,
                         sizeof address.sun_path - 1);
    memcpy(address.sun_path, path, strlen(path) + 1);
    if (is_stale(&address))
        unlink(path);
    if (!bind_and_listen(listener, (const struct sockaddr *)&address, sizeof address, mode, shown))
        return false;
    listener->unix_path = path;
    listener->is_local = true;
    return !mode || chmod(path, mode) == 0 ||
           log_error("cannot give %s its socket-mode: %s", path, strerror(errno));
}

static void describe(struct listener *listener) {
    struct sockaddr_storage address = {0};
    socklen_t size = sizeof address;
    char host[64] = "", port[8] = "";
    getsockname(listener->socket, (struct sockaddr *)&address, &size);
    getnameinfo((struct sockaddr *)&address, size, host, sizeof host, port, sizeof port,
                NI_NUMERICHOST | NI_NUMERICSERV);
    listener->is_local =
        !strncmp(host, "127.", 4) || !strcmp(host, "::1") || !strncmp(host, "::ffff:127.", 11);
    (void)snprintf(listener->name, sizeof listener->name,
                   address.ss_family == AF_INET6 ? "[%s]:%s" : "%s:%s", host, port);
    if (!strcmp(host, "0.0.0.0") || !strcmp(host, "::"))
        (void)snprintf(listener->reachable_name, sizeof listener->reachable_name, "localhost:%s",
                       port);
    else
        memcpy(listener->reachable_name, listener->name, sizeof listener->name);
}

static bool open_tcp(struct listener *listener, const char *address) {
    const char *colon = strrchr(address, ':');
    bool bracketed = colon && address[0] == '[' && colon[-1] == ']';
    uint64_t port;
    if (!colon || colon == address || (!bracketed && strchr(address, ':') != colon) ||
        !parse_number(bytes_of(colon + 1), &port) || port > UINT16_MAX)
        return log_error(
            "listen is '%s'; write HOST:PORT, as in 127.0.0.1:8080 or [::1]:8080, or unix:PATH",
            address);
    char host[NI_MAXHOST];
    (void)snprintf(host, sizeof host, "%.*s", (int)(colon - address) - 2 * bracketed,
                   address + bracketed);
    struct addrinfo *found;
    int error =
        getaddrinfo(host, colon + 1, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found);
    if (error)
        return log_error("cannot listen on %s: %s; check --listen", address, gai_strerror(error));
    bool listening = bind_and_listen(listener, found->ai_addr, found->ai_addrlen, 0, address);
    freeaddrinfo(found);
    if (listening)
        describe(listener);
    return listening;
}

bool listener_open(struct listener *listener, const char *address, mode_t mode) {
    static const char prefix[] = "unix:";
    return strncmp(address, prefix, strlen(prefix)) == 0
               ? open_unix(listener, address + strlen(prefix), mode, address)
               : open_tcp(listener, address);
}

void listener_close(struct listener *listener) {
    if (listener->socket < 0)
        return;
    if (listener->unix_path)
        unlink(listener->unix_path);
    close(listener->socket);
    listener->socket = -1;
}
