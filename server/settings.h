/* Settings. Flags beat KMPD_* variables, which beat the file, which beats the defaults. */
#ifndef KMPD_SETTINGS_H
#define KMPD_SETTINGS_H

#include <stdio.h>

#include "base.h"

/* A text is NULL if it is not set. The table in settings_table.c describes each member. */
struct settings {
    char *config, *listen, *state_dir, *spool_dir, *access_log;
    char *auth_token, *auth_token_file, *tls_cert, *tls_key;
    uint64_t kernel, threads, workers;
    uint64_t max_body, max_json_depth, max_analyze, max_pattern, max_patterns;
    uint64_t max_automaton, max_cache, max_answer, unpack_free, max_unpack_ratio;
    uint64_t max_memory, max_spool, max_sets, max_sets_size, max_connections;
    uint64_t idle_timeout, min_rate, drain_timeout, grace_period;
};

enum setting_type { SETTING_TEXT, SETTING_SECRET, SETTING_NUMBER, SETTING_SIZE, SETTING_KERNEL };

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

/* Calls `take` for each `name = value`, with a description of its place. */
typedef bool setting_fn(void *user, const char *name, const char *value, const char *place);
bool settings_read_file(const char *path, setting_fn *take, void *user);

#endif
