/* The --config file. libinih parses it; the lines are handed over as an editor would show them. */
#include <ini.h>

#include "base/bytes.h"
#include "base/files.h"
#include "base/log.h"
#include "settings/settings.h"

struct reader {
    const char *path;
    struct bytes rest;
    unsigned line;
    setting_fn *take;
    void *user;
    bool failed;
};

static char *next_line(char *out, int room, void *user) {
    struct reader *reader = user;
    if (reader->rest.size == 0 || reader->failed)
        return NULL;
    /* To libinih, an indented line would continue the value above it. */
    struct bytes line = trim(take_line(&reader->rest));
    reader->line++;
    if (line.size && strchr("#;", line.data[0]))
        line.size = 0;
    if (line.size + 3 > (size_t)room) {
        log_error("%s, line %u: longer than %d bytes; give this setting as a flag", reader->path,
                  reader->line, room - 3);
        reader->failed = true;
        return NULL;
    }
    (void)snprintf(out, (size_t)room, "%.*s\n", (int)line.size, (const char *)line.data);
    return out;
}

static int take_pair(void *user, const char *section, const char *name, const char *value) {
    (void)section;
    struct reader *reader = user;
    char place[PATH_MAX + 32], bare[INI_MAX_LINE];
    (void)snprintf(place, sizeof place, "%s, line %u", reader->path, reader->line);
    const char *comment = strstr(value, " #");
    struct bytes text = trim((struct bytes){(const uint8_t *)value,
                                            comment ? (size_t)(comment - value) : strlen(value)});
    text = unquote(text);
    (void)snprintf(bare, sizeof bare, "%.*s", (int)text.size, (const char *)text.data);
    reader->failed = !reader->take(reader->user, name, bare, place);
    return !reader->failed;
}

bool settings_read_file(const char *path, setting_fn *take, void *user) {
    char *content = read_text_file("config", path);
    if (!content)
        return false;
    struct reader reader = {.path = path, .rest = bytes_of(content), .take = take, .user = user};
    int bad_line = ini_parse_stream(next_line, &reader, take_pair, &reader);
    free(content);
    if (reader.failed)
        return false;
    return bad_line == 0 ||
           log_error("%s, line %d: write a setting as `name = value`", path, bad_line);
}
