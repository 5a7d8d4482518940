#include "base/bytes.h"

#include <stdio.h>

struct bytes trim(struct bytes bytes) {
    while (bytes.size && is_blank(bytes.data[0]))
        bytes = bytes_after(bytes, 1);
    while (bytes.size && is_blank(bytes.data[bytes.size - 1]))
        bytes.size--;
    return bytes;
}

struct bytes unquote(struct bytes bytes) {
    bool quoted = bytes.size >= 2 && (bytes.data[0] == '"' || bytes.data[0] == '\'') &&
                  bytes.data[bytes.size - 1] == bytes.data[0];
    return quoted ? (struct bytes){bytes.data + 1, bytes.size - 2} : bytes;
}

struct bytes take_until(struct bytes *rest, char separator) {
    const uint8_t *end = rest->size ? memchr(rest->data, separator, rest->size) : NULL;
    struct bytes part = {rest->data, end ? (size_t)(end - rest->data) : rest->size};
    *rest = bytes_after(*rest, part.size + (end != NULL));
    return part;
}

struct bytes take_line(struct bytes *rest) {
    struct bytes line = {rest->data, 0};
    while (line.size < rest->size && line.data[line.size] != '\n' && line.data[line.size] != '\r')
        line.size++;
    bool crlf = rest->size - line.size >= 2 && memcmp(line.data + line.size, "\r\n", 2) == 0;
    *rest = bytes_after(*rest, min_u64(line.size + 1 + crlf, rest->size));
    return line;
}

bool parse_number(struct bytes text, uint64_t *number) {
    *number = 0;
    for (size_t i = 0; i < text.size; i++) {
        unsigned digit = (unsigned)text.data[i] - '0';
        if (digit > 9 || __builtin_mul_overflow(*number, 10U, number) ||
            __builtin_add_overflow(*number, digit, number))
            return false;
    }
    return text.size > 0;
}

bool parse_choice(struct bytes text, const char *const *names, uint64_t *index) {
    for (*index = 0; names[*index]; ++*index)
        if (bytes_equal(text, names[*index]))
            return true;
    return false;
}

void append_name(char *out, size_t room, const char *name) {
    size_t used = strlen(out);
    (void)snprintf(out + used, room - used, "%s%s", used ? ", " : "", name);
}

struct shown show(struct bytes bytes) {
    struct shown shown = {{0}};
    size_t size = min_u64(bytes.size, sizeof shown.text - sizeof "...");
    for (size_t i = 0; i < size; i++)
        shown.text[i] = (char)(bytes.data[i] < ' ' ? '?' : bytes.data[i]);
    if (size < bytes.size)
        memcpy(shown.text + size, "...", sizeof "...");
    return shown;
}
