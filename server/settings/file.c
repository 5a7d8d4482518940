/* The --config file: lines of `name = value`, read as an editor would show them. */
#include "base/bytes.h"
#include "base/files.h"
#include "base/log.h"
#include "settings/settings.h"

static bool is_one_of(const char *characters, uint8_t byte) {
    return byte && strchr(characters, byte);
}

/* As trim, and also of the no-break spaces that come with text copied from a web page. */
static struct bytes strip(struct bytes text) {
    static const char no_break[] = "\u00a0";
    for (text = trim(text); text.size >= 2; text = trim(text)) {
        if (!memcmp(text.data, no_break, 2))
            text = bytes_after(text, 2);
        else if (!memcmp(text.data + text.size - 2, no_break, 2))
            text.size -= 2;
        else
            break;
    }
    return text;
}

static bool is_comment_or_empty(struct bytes text) {
    text = strip(text);
    return !text.size || is_one_of("#;", text.data[0]);
}

/* A comment follows a blank. A value may itself begin with a mark, as the token `#a1b2` does. */
static struct bytes without_comment(struct bytes value) {
    for (size_t at = 0; at < value.size; at++)
        if (is_one_of("#;", value.data[at]) &&
            (at ? is_blank(value.data[at - 1]) : value.size == 1 || is_blank(value.data[1])))
            return strip((struct bytes){value.data, at});
    return value;
}

/* Between quotes, nothing is a comment. */
static struct bytes value_of(struct bytes text) {
    for (size_t end = 1; end < text.size && is_one_of("\"'", text.data[0]); end++)
        if (text.data[end] == text.data[0] && is_comment_or_empty(bytes_after(text, end + 1)))
            return (struct bytes){text.data + 1, end - 1};
    return without_comment(text);
}

/* The text must be ours to change, and what follows it must have been read. */
static const char *terminated(struct bytes text) {
    ((char *)text.data)[text.size] = '\0';
    return (const char *)text.data;
}

static bool read_line(struct bytes line, const char *place, setting_fn *take, void *user) {
    if (is_comment_or_empty(line) || (line.data[0] == '[' && memchr(line.data, ']', line.size)))
        return true;
    size_t name_size = strcspn(terminated(line), "=:");
    if (name_size == line.size)
        return log_error("%s: write a setting as `name = value`", place);
    struct bytes value = value_of(strip(bytes_after(line, name_size + 1)));
    return take(user, terminated(strip((struct bytes){line.data, name_size})), terminated(value),
                place);
}

bool settings_read_file(const char *path, setting_fn *take, void *user) {
    char *content = read_text_file("config", path);
    bool is_good = content != NULL;
    struct bytes rest = bytes_of(content);
    for (unsigned number = 1; is_good && rest.size; number++) {
        char place[PATH_MAX + 32];
        (void)snprintf(place, sizeof place, "%s, line %u", path, number);
        is_good = read_line(strip(take_line(&rest)), place, take, user);
    }
    free(content);
    return is_good;
}
