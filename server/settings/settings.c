#include "settings/settings.h"

#include <ctype.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/bytes.h"
#include "base/files.h"
#include "base/log.h"
#include "settings/machine.h"

enum source { FROM_DEFAULT, FROM_FILE, FROM_ENVIRONMENT, FROM_FLAG };
enum { MAX_SETTINGS = 64 };

struct loader {
    struct settings *settings;
    enum source source;
    enum source sources[MAX_SETTINGS]; /* where each value came from */
};

static void *member(struct settings *settings, const struct setting *row) {
    return (char *)settings + row->offset;
}

static bool is_text(const struct setting *row) {
    return row->type == SETTING_TEXT || row->type == SETTING_PATH || row->type == SETTING_LIST ||
           row->type == SETTING_SECRET;
}

/* max-body, max_body and MAX_BODY are one name. */
static const struct setting *find_setting(const char *name, size_t size) {
    for (const struct setting *row = setting_table; row < setting_table + setting_count; row++) {
        size_t same = 0;
        while (same < size && row->name[same] &&
               row->name[same] == (name[same] == '_' ? '-' : tolower((unsigned char)name[same])))
            same++;
        if (same == size && !row->name[same])
            return row;
    }
    return NULL;
}

static bool parse_size(const char *text, uint64_t *size) {
    static const char prefixes[] = "KMGT";
    size_t digits = strspn(text, "0123456789");
    const char *unit = text + digits + strspn(text + digits, " ");
    const char *prefix = *unit ? strchr(prefixes, toupper((unsigned char)*unit)) : NULL;
    uint64_t factor = prefix ? KIB << 10 * (prefix - prefixes) : 1;
    unit += prefix != NULL;
    return parse_number((struct bytes){(const uint8_t *)text, digits}, size) &&
           (!*unit || !strcasecmp(unit, "B") || (prefix && !strcasecmp(unit, "iB"))) &&
           !__builtin_mul_overflow(*size, factor, size);
}

static bool parse_kernel(const char *text, const char *place, uint64_t *kernel) {
    static const char *const names[] = {"auto", "portable", "sse", "avx2", "avx512", "neon", NULL};
    if (!parse_choice(bytes_of(text), names, kernel))
        return log_error("%s: kernel is '%s'; use auto, portable, sse, avx2, avx512 or neon", place,
                         text);
    return kmp_kernel_runs((kmp_kernel)*kernel) ||
           log_error("%s: this CPU cannot run the %s kernel; use auto", place, text);
}

static bool parse_mode(const struct setting *row, const char *text, const char *place,
                       uint64_t *mode) {
    *mode = strtoul(text, NULL, 8);
    return (!text[strspn(text, "01234567")] && *mode && *mode <= ACCESSPERMS) ||
           log_error("%s: %s is '%s'; give it in octal as for chmod, such as 660", place, row->name,
                     text);
}

static bool parse_value(const struct setting *row, const char *text, const char *place,
                        uint64_t *value) {
    if (row->type == SETTING_KERNEL)
        return parse_kernel(text, place, value);
    if (row->type == SETTING_MODE)
        return parse_mode(row, text, place, value);
    bool is_size = row->type == SETTING_SIZE;
    if (!(is_size ? parse_size(text, value) : parse_number(bytes_of(text), value)))
        return log_error("%s: %s is '%s'; give %s", place, row->name, text,
                         is_size ? "a size such as 4096, 64K, 16M or 2G" : "a whole number");
    return (*value >= row->lowest && *value <= row->highest) ||
           log_error("%s: %s is %s; it must be from %lu to %lu", place, row->name, text,
                     row->lowest, row->highest);
}

static bool set_text(char **slot, const char *text) {
    free(*slot);
    *slot = strdup(text);
    return *slot || log_error("out of memory");
}

/* No shell has expanded a ~ in a file, in a unit's variable or after an equals sign. */
static bool set_path(char **slot, const char *text, size_t start, const char *place) {
    const char *path = text + start;
    char expanded[PATH_MAX];
    if (*path != '~')
        return set_text(slot, text);
    /* Release 1.0 took the ~ as it stood, and may have stored sets there. */
    if (access(path, F_OK) == 0) {
        log_error("%s: %s is below a folder that is really named ~; move it, or write ./%s", place,
                  path, path);
        return set_text(slot, text);
    }
    memcpy(expanded, text, start);
    return expand_home(path, expanded + start, sizeof expanded - start)
               ? set_text(slot, expanded)
               : log_error("%s: the home folder in %s is not known; write the path out", place,
                           path);
}

static bool set_text_of(struct settings *settings, const struct setting *row, const char *text,
                        const char *place) {
    static const char socket[] = "unix:";
    for (const char *at = text; row->type == SETTING_LIST && *at; at++)
        if (!isascii(*at))
            return log_error("%s: %s has a character beyond ASCII, perhaps a no-break space; write "
                             "an international name in its xn-- form",
                             place, row->name);
    if (row->offset == offsetof(struct settings, listen) && !strncmp(text, socket, strlen(socket)))
        return set_path(&settings->listen, text, strlen(socket), place);
    return row->type == SETTING_PATH ? set_path(member(settings, row), text, 0, place)
                                     : set_text(member(settings, row), text);
}

/* A value that a stronger source overrides is still checked. */
static bool apply(struct loader *loader, const struct setting *row, const char *text,
                  const char *place) {
    uint64_t value = 0;
    if (!*text)
        return log_error("%s: %s is empty; give a value or leave the setting out", place,
                         row->name);
    if (!is_text(row) && !parse_value(row, text, place, &value))
        return false;
    if (loader->source < loader->sources[row - setting_table])
        return true;
    loader->sources[row - setting_table] = loader->source;
    if (is_text(row))
        return set_text_of(loader->settings, row, text, place);
    *(uint64_t *)member(loader->settings, row) = value;
    return true;
}

static bool refuse_secret_flag(const struct setting *row) {
    char variable[32] = "";
    for (size_t i = 0; row->name[i] && i + 1 < sizeof variable; i++)
        variable[i] = (char)(row->name[i] == '-' ? '_' : toupper((unsigned char)row->name[i]));
    return log_error("other users could read a secret in a flag; use --%s-file or KMPD_%s",
                     row->name, variable);
}

static bool apply_flags(struct loader *loader, int argc, char **argv) {
    loader->source = FROM_FLAG;
    for (int i = 1; i < argc; i++) {
        const char *flag = argv[i], *equals = strchrnul(flag, '=');
        int length = (int)(equals - flag);
        const struct setting *row =
            strncmp(flag, "--", 2) ? NULL : find_setting(flag + 2, (size_t)length - 2);
        if (!row)
            return log_error("unknown flag '%.*s'; --help lists them", length, flag);
        if (row->type == SETTING_SECRET)
            return refuse_secret_flag(row);
        if (!*equals && (i + 1 == argc || !strncmp(argv[i + 1], "--", 2)))
            return log_error("--%s needs a value: --%s %s", row->name, row->name, row->argument);
        if (!apply(loader, row, *equals ? equals + 1 : argv[++i], "command line"))
            return false;
    }
    return true;
}

static bool apply_environment(struct loader *loader) {
    static const char prefix[] = "KMPD_";
    loader->source = FROM_ENVIRONMENT;
    for (char **entry = environ; *entry; entry++) {
        const char *equals = strchr(*entry, '=');
        if (!equals || strncmp(*entry, prefix, strlen(prefix)) != 0)
            continue;
        char place[64];
        (void)snprintf(place, sizeof place, "%.*s", (int)(equals - *entry), *entry);
        const struct setting *row =
            find_setting(place + strlen(prefix), strlen(place) - strlen(prefix));
        /* Not fatal: Kubernetes sets KMPD_PORT and the like for a service of this name. */
        if (!row)
            log_error("%s is not a setting and is ignored; --help lists them", place);
        else if (!apply(loader, row, equals + 1, place))
            return false;
    }
    return true;
}

static bool begins_with_quote(const char *value) {
    return *value == '"' || *value == '\'' || !strncmp(value, "\u201c", 3) ||
           !strncmp(value, "\u2018", 3);
}

static bool apply_file_line(void *user, const char *name, const char *value, const char *place) {
    struct loader *loader = user;
    const struct setting *row = find_setting(name, strlen(name));
    loader->source = FROM_FILE;
    if (!row || row->offset == offsetof(struct settings, config))
        return log_error("%s: '%s' is not a setting for this file; --help lists them", place, name);
    if (row->type != SETTING_SECRET && begins_with_quote(value))
        return log_error("%s: the value of %s begins with a quote that is curly or not closed; "
                         "put it between two straight ones, or none",
                         place, row->name);
    return apply(loader, row, value, place);
}

bool settings_defaults(struct settings *settings) {
    struct loader loader = {.settings = settings};
    *settings = (struct settings){0};
    for (const struct setting *row = setting_table; row < setting_table + setting_count; row++)
        if (row->standard && !apply(&loader, row, row->standard, "default"))
            return false;
    return true;
}

static bool default_folder(char **slot, const char *variable, const char *below) {
    const char *base = getenv(variable);
    char path[PATH_MAX];
    if (*slot || !base || base[0] != '/')
        return true;
    (void)snprintf(path, sizeof path, "%s%s", base, below);
    return set_text(slot, path);
}

static enum source source_of(const struct loader *loader, const char *name) {
    return loader->sources[find_setting(name, strlen(name)) - setting_table];
}

/* These fractions leave room for what is not counted: the program, its threads, and sockets'
 * buffers. */
static void fit_memory(const struct loader *loader, uint64_t memory) {
    const struct {
        const char *name;
        uint64_t most;
    } shares[] = {{"max-memory", memory / 5 * 2},
                  {"max-cache", memory / 6},
                  {"max-connections", memory / 5 / CONNECTION_MEMORY}};
    struct settings *settings = loader->settings;
    for (size_t i = 0; i < COUNT_OF(shares); i++) {
        const struct setting *row = find_setting(shares[i].name, strlen(shares[i].name));
        uint64_t *value = member(settings, row);
        if (source_of(loader, row->name) != FROM_DEFAULT || *value <= shares[i].most)
            continue;
        *value = max_u64(shares[i].most, row->lowest);
        char told[48];
        (void)snprintf(told, sizeof told, "%s is %lu", row->name, *value);
        append_name(settings->lowered, sizeof settings->lowered, told);
    }
}

static bool fill_in_from_machine(const struct loader *loader) {
    struct settings *settings = loader->settings;
    struct allowance allowance = machine_allowance();
    uint64_t cores = allowance.cores;
    fit_memory(loader, allowance.memory);
    settings->threads = settings->threads ? settings->threads : cores;
    settings->workers = settings->workers ? settings->workers : 4 * cores;
    return default_folder(&settings->state_dir, "XDG_STATE_HOME", "/kmpd") &&
           default_folder(&settings->state_dir, "HOME", "/.local/state/kmpd") &&
           default_folder(&settings->limits.spool_dir, "TMPDIR", "") &&
           (settings->limits.spool_dir || set_text(&settings->limits.spool_dir, "/tmp"));
}

/* Of a secret and its file, the one from the stronger source counts. */
static bool keep_stronger(const struct loader *loader, const char *secret, const char *file) {
    char **slots[] = {member(loader->settings, find_setting(secret, strlen(secret))),
                      member(loader->settings, find_setting(file, strlen(file)))};
    if (!*slots[0] || !*slots[1])
        return true;
    char **weaker = slots[source_of(loader, secret) > source_of(loader, file)];
    free(*weaker);
    *weaker = NULL;
    return source_of(loader, secret) != source_of(loader, file) ||
           log_error("%s and %s are both set; keep one", secret, file);
}

static bool read_store_file(struct settings *settings) {
    if (!settings->store_file)
        return true;
    if (!(settings->store = read_text_file("store-file", settings->store_file)))
        return false;
    struct bytes uri = trim(bytes_of(settings->store));
    memmove(settings->store, uri.data, uri.size);
    settings->store[uri.size] = '\0';
    return true;
}

static bool reconcile(const struct loader *loader) {
    struct settings *settings = loader->settings;
    if (!settings->tls_cert != !settings->tls_key)
        return log_error("tls-cert and tls-key go together; set both or neither");
    if ((settings->search_token || settings->search_token_file) && !settings->auth_token &&
        !settings->auth_token_file)
        return log_error("search-token needs auth-token or auth-token-file too; without one, "
                         "anybody may search");
    /* Release 1.0 had one limit for both. */
    if (source_of(loader, "max-list") == FROM_DEFAULT &&
        source_of(loader, "max-body") != FROM_DEFAULT)
        settings->limits.max_list = settings->limits.max_body;
    return keep_stronger(loader, "auth-token", "auth-token-file") &&
           keep_stronger(loader, "search-token", "search-token-file") &&
           keep_stronger(loader, "store", "store-file") && read_store_file(settings);
}

enum settings_outcome settings_load(struct settings *settings, int argc, char **argv) {
    struct loader loader = {.settings = settings};
    if (!settings_defaults(settings))
        return SETTINGS_BAD;
    for (int i = 1; i < argc; i++) {
        if (!strcmp(argv[i], "--help") || !strcmp(argv[i], "-h"))
            settings_print_help();
        else if (!strcmp(argv[i], "--version"))
            puts("kmpd " KMP_VERSION);
        else
            continue;
        return SETTINGS_ANSWERED;
    }
    bool ready =
        apply_flags(&loader, argc, argv) && apply_environment(&loader) &&
        (!settings->config || settings_read_file(settings->config, apply_file_line, &loader)) &&
        reconcile(&loader) && fill_in_from_machine(&loader);
    return ready ? SETTINGS_READY : SETTINGS_BAD;
}

void settings_free(struct settings *settings) {
    for (const struct setting *row = setting_table; row < setting_table + setting_count; row++)
        if (is_text(row))
            free(*(char **)member(settings, row));
}

struct bytes take_entry(struct bytes *rest) {
    static const char separators[] = ", \t\r\n";
    if (!rest->size)
        return *rest;
    const char *start = (const char *)rest->data + strspn((const char *)rest->data, separators);
    size_t size = strcspn(start, separators);
    *rest = bytes_of(start + size);
    return (struct bytes){(const uint8_t *)start, size};
}
