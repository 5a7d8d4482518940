/* Wires the floors together, serves until a signal, and lets requests finish. */
#include <cjson/cJSON.h>
#include <malloc.h>
#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/files.h"
#include "base/log.h"
#include "database/database.h"
#include "http/access_log.h"
#include "http/exchange.h"
#include "net/acceptor.h"
#include "routes/routes.h"
#include "sets/warm_up.h"

/* Time for a client that has just connected to get its request in before the shutdown. */
enum { LAST_CALL_MILLIS = 20 };
/* How often memory that is no longer needed is looked for. */
enum { TIDY_MILLIS = 1000 };

struct daemon {
    struct settings settings;
    struct service service;
    struct store store;
    struct warm_up warm_up;
    struct scheduler scheduler;
    struct http http;
    struct acceptor acceptor;
};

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
    database_prefer_primary();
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
        minus_or_zero(files.rlim_cur, 16 + 6 * settings->threads + 2 * settings->workers);
    /* The last quarter is for spool files, and for connections that only get to hear a 503. */
    return min_u64(settings->max_connections, max_u64(spare / 4 * 3, 1));
}

static bool open_store(struct daemon *daemon) {
    const struct settings *settings = &daemon->settings;
    struct store *store = daemon->service.store = &daemon->store;
    struct scope scope = {.limits = &settings->limits,
                          .memory.total = &daemon->service.metrics.memory};
    store->folder = settings->state_dir;
    store->max_sets = settings->max_sets;
    store->max_sets_size = settings->max_sets_size;
    store->matchers = daemon->service.cache;
    store->max_cache = settings->max_cache;
    if (!store_init(store, &scope))
        return log_error("out of memory");
    folder_check(&scope, store->folder);
    scope_settle(&scope);
    if (settings->store &&
        !database_attach(store, settings->store, scope.limits, scope.memory.total))
        return false;
    warm_up_start(&daemon->warm_up, store, &daemon->scheduler, &scope);
    daemon->service.is_warming_up = &daemon->warm_up.is_running;
    return true;
}

static void announce(const struct listener *listener, const char *scheme, bool has_token) {
    printf("kmpd " KMP_VERSION " is listening on ");
    if (listener->unix_path)
        printf("unix:%s\nTry: curl --unix-socket '%s' %s://localhost", listener->unix_path,
               listener->unix_path, scheme);
    else
        printf("%s://%s\nTry: curl %s://%s", scheme, listener->name, scheme,
               listener->reachable_name);
    printf("/match%s -d '{\"pattern\":\"aba\",\"text\":\"ababa\"}'\n",
           has_token ? " -H \"Authorization: Bearer $TOKEN\"" : "");
    (void)fflush(stdout);
}

static bool start(struct daemon *daemon) {
    struct settings *settings = &daemon->settings;
    struct service *service = &daemon->service;
    struct metrics *metrics = &service->metrics;
    struct auth *auth = &daemon->http.door.auth;
    struct handlers handlers = exchange_handlers(&daemon->http);
    settings->max_connections = connections_allowed(settings);
    service->kernel = (kmp_kernel)settings->kernel;
    daemon->http = (struct http){{.routes = routes, .cors_origins = settings->cors_origins},
                                 service,
                                 &daemon->scheduler,
                                 &settings->limits,
                                 metrics,
                                 &service->is_stopping,
                                 -1};
    if (!auth_load(auth, settings) || !cors_check(settings->cors_origins) ||
        !access_log_open(settings->access_log, &daemon->http.access_log) ||
        !acceptor_open(&daemon->acceptor, settings, &metrics->connections) ||
        !loops_start(&daemon->acceptor.loops, settings, &handlers, &metrics->connections))
        return false;
    auth->is_local = daemon->acceptor.listener.is_local;
    service->cache = kmp_cache_new(settings->max_cache);
    if (!service->cache || !scheduler_start(&daemon->scheduler, settings->workers))
        return log_error("out of memory or threads; lower workers or max-cache");
    if (!open_store(daemon))
        return false;
    if (*settings->lowered)
        log_error("to fit the cgroup's memory, %s", settings->lowered);
    announce(&daemon->acceptor.listener, settings->tls_cert ? "https" : "http", auth->has_token);
    return true;
}

static void reload(struct daemon *daemon) {
    const struct settings *settings = &daemon->settings;
    bool is_whole =
        !settings->access_log || access_log_reopen(settings->access_log, daemon->http.access_log);
    is_whole &= auth_reload(&daemon->http.door.auth, settings);
    if (settings->tls_cert)
        is_whole &= can_read_again("tls-cert", settings->tls_cert) &&
                    can_read_again("tls-key", settings->tls_key) &&
                    tls_load(&daemon->acceptor.loops.tls, settings->tls_cert, settings->tls_key);
    log_error("reloaded on SIGHUP%s", is_whole ? "" : ", but what failed stays as it was");
}

/* Accepts connections for up to `millis`. False if a signal says to stop. */
static bool carry_on(struct daemon *daemon, int millis) {
    int signal = acceptor_run(&daemon->acceptor, millis);
    if (signal == SIGHUP)
        reload(daemon);
    return !signal || signal == SIGHUP;
}

/* It ends early at a second signal. */
static void let_requests_finish(struct daemon *daemon) {
    const struct metrics *metrics = &daemon->service.metrics;
    uint64_t deadline = now_micros() + daemon->settings.grace_period * MICROS_PER_SECOND;
    bool is_patient = carry_on(daemon, 0);
    listener_close(&daemon->acceptor.listener);
    do
        is_patient = is_patient && carry_on(daemon, LAST_CALL_MILLIS);
    while (is_patient && metrics->in_flight && now_micros() < deadline);
    if (metrics->in_flight)
        log_error("stopping with %lu requests unfinished", (uint64_t)metrics->in_flight);
}

static void serve(struct daemon *daemon) {
    while (carry_on(daemon, TIDY_MILLIS))
        overflow_sweep(&daemon->store.overflow);
    daemon->service.is_stopping = true;
    let_requests_finish(daemon);
}

int main(int argc, char **argv) {
    static struct daemon daemon = {.acceptor.listener.socket = -1};
    prepare_process();
    enum settings_outcome outcome = settings_load(&daemon.settings, argc, argv);
    bool has_started = outcome == SETTINGS_READY && start(&daemon);
    if (has_started)
        serve(&daemon);
    listener_close(&daemon.acceptor.listener);
    /* Work that will not stop cannot be torn down, and nothing on disk depends on its end. */
    if (!loops_stop(&daemon.acceptor.loops) || !warm_up_stop(&daemon.warm_up) ||
        !database_detach(&daemon.store))
        _exit(0);
    scheduler_stop(&daemon.scheduler);
    list_cache_free(daemon.store.lists);
    kmp_cache_free(daemon.service.cache);
    settings_free(&daemon.settings);
    return outcome == SETTINGS_BAD ? 2 : outcome == SETTINGS_READY && !has_started;
}
