/* Starts the service, runs it until a signal, and lets it finish. */
#include <cjson/cJSON.h>
#include <malloc.h>
#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

#include "net/acceptor.h"
#include "ops/log.h"
#include "store/set_store.h"

static void prepare_process(void) {
    /* A closed socket and a full disk are errors to report, not reasons to die. */
    (void)signal(SIGPIPE, SIG_IGN);
    (void)signal(SIGXFSZ, SIG_IGN);
    /* Otherwise glibc learns to keep large freed blocks, and one busy minute would stay resident.
     */
    mallopt(M_MMAP_THRESHOLD, 256 * 1024);
    mallopt(M_TRIM_THRESHOLD, 2 * 1024 * 1024);
    /* Fast bins would be merged again at the end of every small request. */
    mallopt(M_MXFAST, 0);
    /* Names malloc from our side of the link, so that fault tests reach cJSON's allocations too. */
    cJSON_InitHooks(&(cJSON_Hooks){malloc, free});
}

/* Raises the limit on open files, and returns how many connections it leaves room for. */
static uint64_t connections_allowed(const struct settings *settings) {
    struct rlimit files = {1024, 1024};
    getrlimit(RLIMIT_NOFILE, &files);
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);
    getrlimit(RLIMIT_NOFILE, &files);
    uint64_t spare =
        minus_or_zero(files.rlim_cur, 16 + 2 * settings->threads + 2 * settings->workers);
    /* The last quarter is for spool files, and for connections that only get to hear a 503. */
    return min_u64(settings->max_connections, max_u64(spare / 4 * 3, 1));
}

/* Reading a damaged set logs it. */
static bool inspect(void *scope, const struct set_name *name, uint64_t file_size) {
    (void)file_size;
    struct set_header header;
    enum problem fault;
    return set_inspect(scope, name, &header, &fault);
}

static void report_damaged_sets(struct service *service) {
    struct scope scope = {.settings = &service->settings, .memory.total = &service->memory_in_use};
    set_each(&scope, inspect, &scope);
}

static void announce(const struct service *service, const struct listener *listener) {
    const char *scheme = service->settings.tls_cert ? "https" : "http";
    printf("kmpd " KMP_VERSION " is listening on ");
    if (listener->unix_path)
        printf("unix:%s\nTry: curl --unix-socket '%s' %s://localhost", listener->unix_path,
               listener->unix_path, scheme);
    else
        printf("%s://%s\nTry: curl %s://%s", scheme, listener->name, scheme,
               listener->reachable_name);
    printf("/match%s -d '{\"pattern\":\"aba\",\"text\":\"ababa\"}'\n",
           service->auth.has_token ? " -H \"Authorization: Bearer $TOKEN\"" : "");
    (void)fflush(stdout);
}

static bool serve(struct service *service, struct acceptor *acceptor) {
    const struct settings *settings = &service->settings;
    if (!auth_load(&service->auth, settings) ||
        !access_log_open(settings->access_log, &service->access_log) ||
        !acceptor_start(acceptor, service))
        return false;
    service->auth.is_local = acceptor->listener.is_local;
    service->connections.limit = connections_allowed(settings);
    service->cache = kmp_cache_new(settings->max_cache);
    if (!service->cache || !workers_start(&service->workers, settings->workers))
        return log_error("out of memory or threads; lower workers or max-cache");
    report_damaged_sets(service);
    announce(service, &acceptor->listener);
    acceptor_run(acceptor);
    if (acceptor_wind_down(acceptor))
        return true;
    /* Work under way cannot be torn down safely, and nothing on disk depends on its end. */
    log_error("stopping with %lu requests unfinished", (uint64_t)service->metrics.in_flight);
    _exit(0);
}

int main(int argc, char **argv) {
    static struct service service = {
        .access_log = -1, .workers = WORKERS_INITIALIZER, .connections = CONNECTIONS_INITIALIZER};
    struct acceptor acceptor = ACCEPTOR_INITIALIZER;
    prepare_process();
    enum settings_outcome outcome = settings_load(&service.settings, argc, argv);
    bool served = outcome == SETTINGS_READY && serve(&service, &acceptor);
    workers_stop(&service.workers);
    acceptor_stop(&acceptor);
    kmp_cache_free(service.cache);
    settings_free(&service.settings);
    return outcome == SETTINGS_BAD ? 2 : outcome == SETTINGS_READY && !served;
}
