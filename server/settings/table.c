/* One row per setting. Flags, variables, the file, --help and the man page all come from here. */
#include "settings/settings.h"

#define AT(member) offsetof(struct settings, member)
#define ANY ((uint64_t)1 << 60)
enum { DAY = 86400 };

// clang-format off
const struct setting setting_table[] = {
    {"config", AT(config), SETTING_PATH, "FILE", NULL, 0, 0,
     "Read settings from this file."},
    {"listen", AT(listen), SETTING_TEXT, "ADDRESS", "127.0.0.1:8080", 0, 0,
     "HOST:PORT, [IPV6]:PORT or unix:PATH. Port 0 takes a free one."},
    {"socket-mode", AT(socket_mode), SETTING_MODE, "MODE", NULL, 0, 0,
     "The mode of a Unix socket, such as 660. By default the umask decides."},
    {"state-dir", AT(state_dir), SETTING_PATH, "DIR", NULL, 0, 0,
     "Where sets are stored. By default $XDG_STATE_HOME/kmpd, or ~/.local/state/kmpd."},
    {"store", AT(store), SETTING_SECRET, "URI", NULL, 0, 0,
     "Keep sets in PostgreSQL; state-dir is then a copy. It is no flag, since it may hold a password."},
    {"store-file", AT(store_file), SETTING_PATH, "FILE", NULL, 0, 0,
     "Keep sets in the PostgreSQL whose URI is in this file."},
    {"spool-dir", AT(limits.spool_dir), SETTING_PATH, "DIR", NULL, 0, 0,
     "Where answers over 1 MiB wait to be sent. By default $TMPDIR, or /tmp."},
    {"access-log", AT(access_log), SETTING_PATH, "FILE", NULL, 0, 0,
     "Append a JSON line per request. - is standard output."},
    {"auth-token", AT(auth_token), SETTING_SECRET, "TOKEN", NULL, 0, 0,
     "Require this bearer token. It is no flag, since other users can read those."},
    {"auth-token-file", AT(auth_token_file), SETTING_PATH, "FILE", NULL, 0, 0,
     "Require the bearer token in this file."},
    {"search-token", AT(search_token), SETTING_SECRET, "TOKEN", NULL, 0, 0,
     "A second token, which can only search. It needs auth-token or its file, and is no flag either."},
    {"search-token-file", AT(search_token_file), SETTING_PATH, "FILE", NULL, 0, 0,
     "Read that second token from this file."},
    {"tls-cert", AT(tls_cert), SETTING_PATH, "FILE", NULL, 0, 0,
     "Serve HTTPS with this PEM certificate chain."},
    {"tls-key", AT(tls_key), SETTING_PATH, "FILE", NULL, 0, 0,
     "The certificate's PEM private key."},
    {"cors-origins", AT(cors_origins), SETTING_LIST, "LIST", NULL, 0, 0,
     "Let pages of these origins call the daemon from a browser. * is any."},
    {"allowed-hosts", AT(allowed_hosts), SETTING_LIST, "LIST", NULL, 0, 0,
     "With no token, sets answer only to IP addresses and these host names. By default to any."},
    {"kernel", AT(kernel), SETTING_KERNEL, "NAME", "auto", 0, 0,
     "Force the vector code: auto, portable, sse, avx2, avx512 or neon."},
    {"threads", AT(threads), SETTING_NUMBER, "N", "0", 0, 1024,
     "Threads that serve connections. 0 is one per core."},
    {"workers", AT(workers), SETTING_NUMBER, "N", "0", 0, 4096,
     "Threads for slow work, such as compiling. 0 is four per core."},
    {"max-body", AT(limits.max_body), SETTING_SIZE, "SIZE", "64M", 1, GIB,
     "The largest JSON body. PUT /sets has max-list instead."},
    {"max-list", AT(limits.max_list), SETTING_SIZE, "SIZE", "512M", 1, 4 * GIB,
     "The largest list to store as a set. If only max-body is set, it is that."},
    {"max-json-depth", AT(limits.max_json_depth), SETTING_NUMBER, "N", "16", 2, 512,
     "The deepest JSON nesting."},
    {"max-analyze", AT(limits.max_analyze), SETTING_SIZE, "SIZE", "16M", 1, GIB,
     "The longest text for /analyze."},
    {"max-pattern", AT(limits.max_pattern), SETTING_SIZE, "SIZE", "1M", 1, 64 * MIB,
     "The longest pattern."},
    {"max-patterns", AT(limits.max_patterns), SETTING_NUMBER, "N", "10000000", 1, GIB,
     "The most patterns in a list."},
    {"max-automaton", AT(limits.max_automaton), SETTING_SIZE, "SIZE", "1G", 1, 16 * GIB,
     "The largest compiled list."},
    {"max-cache", AT(max_cache), SETTING_SIZE, "SIZE", "1G", 0, ANY,
     "Memory for compiled lists. Half as much again holds the entries and labels of sets."},
    {"max-answer", AT(limits.max_answer), SETTING_SIZE, "SIZE", "4G", 1, ANY,
     "The largest answer."},
    {"unpack-free", AT(limits.unpack_free), SETTING_SIZE, "SIZE", "256M", 0, ANY,
     "How much a compressed body may unpack to before its ratio counts."},
    {"max-unpack-ratio", AT(limits.max_unpack_ratio), SETTING_NUMBER, "N", "1000", 1, ANY,
     "How many times its size a compressed body may unpack to."},
    {"max-memory", AT(limits.max_memory), SETTING_SIZE, "SIZE", "2G", MIB, ANY,
     "Memory for all requests in flight."},
    {"max-spool", AT(limits.max_spool), SETTING_SIZE, "SIZE", "16G", 0, ANY,
     "Spool space for all requests in flight."},
    {"max-sets", AT(max_sets), SETTING_NUMBER, "N", "1000", 0, ANY,
     "The most stored sets."},
    {"max-sets-size", AT(max_sets_size), SETTING_SIZE, "SIZE", "4G", 0, ANY,
     "Disk space for all stored sets."},
    {"max-connections", AT(max_connections), SETTING_NUMBER, "N", "10000", 1, 1000000,
     "The most open connections, if the limit on open files allows it."},
    {"idle-timeout", AT(idle_timeout), SETTING_NUMBER, "SECONDS", "60", 1, DAY,
     "How long a client may be silent, or take to send its headers."},
    {"live-timeout", AT(live_timeout), SETTING_NUMBER, "SECONDS", "3600", 1, 365 * DAY,
     "How long the body of a live request may be silent."},
    {"min-rate", AT(min_rate), SETTING_SIZE, "SIZE", "32", 0, GIB,
     "The fewest bytes a second that a body or answer must move, averaged over idle-timeout."},
    {"drain-timeout", AT(drain_timeout), SETTING_NUMBER, "SECONDS", "30", 0, DAY,
     "How long a refused upload is still read, so that its sender gets to see the error."},
    {"grace-period", AT(grace_period), SETTING_NUMBER, "SECONDS", "25", 0, DAY,
     "How long requests under way may go on after SIGTERM."},
};
// clang-format on

const size_t setting_count = COUNT_OF(setting_table);

void settings_print_help(void) {
    puts("Usage: kmpd [--SETTING VALUE]...\n"
         "An HTTP daemon that finds, labels and masks lists of strings in text, files, JSON and "
         "live\n"
         "streams. Once it runs, its address in a browser shows a playground.\n\n"
         "Each setting is also a variable (KMPD_MAX_BODY=1M) and a line of the --config file\n"
         "(max-body = 1M). Flags beat variables, which beat the file. A SIZE is in bytes, or ends\n"
         "in K, M, G or T (powers of 1,024). A LIST has commas between its entries.\n\n"
         "A cgroup's limit on CPU time counts as so many cores. Its limit on memory lowers the\n"
         "defaults of max-memory, max-cache and max-connections.\n");
    for (const struct setting *row = setting_table; row < setting_table + setting_count; row++) {
        printf("  %s%s %s", row->type == SETTING_SECRET ? "" : "--", row->name, row->argument);
        if (row->standard)
            printf(" (default: %s)", row->standard);
        printf("\n      %s\n", row->help);
    }
    puts("  --help\n      Print this text.\n  --version\n      Print the version.");
}
