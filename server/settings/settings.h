/* Settings. Flags beat KMPD_* variables, which beat the file, which beats the defaults. */
#ifndef KMPD_SETTINGS_SETTINGS_H
#define KMPD_SETTINGS_SETTINGS_H

#include <stdio.h>

#include "base/bytes.h"
#include "base/limits.h"

/* A piece of a body is about half of this, and all of it is zeroed for every request. */
#define CONNECTION_MEMORY (128 * KIB)

/* A text is NULL if it is not set. The table in table.c describes each member. */
struct settings {
    char *config, *listen, *access_log;
    char *auth_token, *auth_token_file, *search_token, *search_token_file;
    char *tls_cert, *tls_key;
    char *cors_origins, *allowed_hosts;
    char *state_dir, *store, *store_file;
    uint64_t max_sets, max_sets_size;
    struct limits limits;
    uint64_t socket_mode, kernel, threads, workers, max_cache, max_connections;
    uint64_t idle_timeout, live_timeout, min_rate, drain_timeout, grace_period;
    char lowered[160]; /* no setting: it names the defaults that a cgroup has lowered */
};

enum setting_type {
    SETTING_TEXT,
    SETTING_PATH,
    SETTING_LIST, /* of names, for take_entry */
    SETTING_SECRET,
    SETTING_NUMBER,
    SETTING_SIZE,
    SETTING_MODE,
    SETTING_KERNEL
};

struct setting {
    const char *name;
    size_t offset;
    enum setting_type type;
    const char *argument; /* what the value is called in the help */
    const char *standard; /* the default, or NULL */
    uint64_t lowest, highest;
    const char *help;
};

extern const struct setting setting_table[];
extern const size_t setting_count;

enum settings_outcome { SETTINGS_READY, SETTINGS_ANSWERED, SETTINGS_BAD };

/* Answers --help and --version itself, and prints one line about a bad setting. */
enum settings_outcome settings_load(struct settings *settings, int argc, char **argv);
bool settings_defaults(struct settings *settings);
void settings_free(struct settings *settings);

void settings_print_help(void);

/* The next entry of a setting that is a list, with commas or blanks between. Empty at the end. */
struct bytes take_entry(struct bytes *rest);

/* Calls `take` for each `name = value`, with a description of its place. */
typedef bool setting_fn(void *user, const char *name, const char *value, const char *place);
bool settings_read_file(const char *path, setting_fn *take, void *user);

#endif
