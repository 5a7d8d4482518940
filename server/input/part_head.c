#include "input/part_head.h"

#include <ctype.h>

#include "input/parameters.h"

/* The byte that a `%XX` at `at` stands for, or -1. */
static int percent_escape(struct bytes text, size_t at) {
    if (text.size - at < 3 || text.data[at] != '%' || !isxdigit(text.data[at + 1]) ||
        !isxdigit(text.data[at + 2]))
        return -1;
    return (int)strtol((char[]){(char)text.data[at + 1], (char)text.data[at + 2], 0}, NULL, 16);
}

/* Some clients escape backslashes and quotes. Browsers and curl do not, which shows in a backslash
 * that is no escape, as in \\server\share. */
static bool has_backslash_escapes(struct bytes name) {
    for (size_t at = 0; at < name.size; at++)
        if (name.data[at] == '\\' &&
            (++at == name.size || (name.data[at] != '\\' && name.data[at] != '"')))
            return false;
    return true;
}

/* In place. A plain name has only its quotes and line ends percent-encoded, by browsers and curl.
 */
static struct bytes unescape(struct bytes name, bool is_extended) {
    uint8_t *out = (uint8_t *)name.data;
    size_t size = 0;
    bool is_escaped = !is_extended && has_backslash_escapes(name);
    for (size_t at = 0; at < name.size; at++) {
        int byte = percent_escape(name, at);
        if (is_extended ? byte >= 0 : byte == '"' || byte == '\r' || byte == '\n') {
            out[size++] = (uint8_t)byte;
            at += 2;
            continue;
        }
        at +=
            name.data[at] == '\\' && at + 1 < name.size && (is_escaped || name.data[at + 1] == '"');
        out[size++] = name.data[at];
    }
    return (struct bytes){name.data, size};
}

static struct bytes name_of(struct bytes disposition) {
    struct bytes extended = header_parameter(disposition, "filename*"); /* RFC 8187 */
    if (bytes_equal_any_case(take_until(&extended, '\''), "utf-8")) {
        take_until(&extended, '\'');
        return unescape(extended, true);
    }
    struct bytes file = header_parameter(disposition, "filename");
    return unescape(file.size ? file : header_parameter(disposition, "name"), false);
}

static bool check_transfer_encoding(struct scope *scope, struct bytes value) {
    return bytes_equal_any_case(value, "binary") || bytes_equal_any_case(value, "8bit") ||
           bytes_equal_any_case(value, "7bit") ||
           refuse(scope, PROBLEM_MEDIA_TYPE,
                  "Content-Transfer-Encoding `%s` is not supported. Send the part's own bytes.",
                  show(value).text);
}

static bool read_header(struct scope *scope, struct bytes line, struct text_head *head) {
    if (!memchr(line.data, ':', line.size))
        return refuse(scope, PROBLEM_REQUEST,
                      "`%s` stands among a part's headers and is none. Put an empty line between "
                      "the headers and the text.",
                      show(line).text);
    struct bytes name = trim(take_until(&line, ':')), value = trim(line);
    if (bytes_equal_any_case(name, "Content-Disposition"))
        head->name = name_of(value);
    if (bytes_equal_any_case(name, "Content-Encoding"))
        head->coding = value;
    if (bytes_equal_any_case(name, "Content-Type")) {
        head->charset = header_parameter(value, "charset");
        head->media_type = trim(take_until(&value, ';'));
    }
    return !bytes_equal_any_case(name, "Content-Transfer-Encoding") ||
           check_transfer_encoding(scope, value);
}

bool part_head_read(struct scope *scope, uint8_t *lines, size_t size, struct text_head *head) {
    *head = (struct text_head){0};
    for (size_t at = 2; at < size; at++) /* joins folded lines */
        if (lines[at - 1] == '\n' && (lines[at] == ' ' || lines[at] == '\t'))
            lines[at - 2] = lines[at - 1] = ' ';
    for (struct bytes rest = {lines, size}; rest.size;) {
        struct bytes line = trim(take_until(&rest, '\n'));
        if (line.size && !read_header(scope, line, head))
            return false;
    }
    /* curl and browsers give this type to any file that they do not know. */
    if (bytes_equal_any_case(head->media_type, "application/octet-stream"))
        head->media_type = (struct bytes){0};
    return head->name.size <= MAX_TEXT_NAME ||
           refuse(scope, PROBLEM_TOO_LARGE, "The name `%s` has more than %d bytes. Shorten it.",
                  show(head->name).text, MAX_TEXT_NAME);
}
