#include "input/parameters.h"

/* Browsers do not escape a backslash, so one before the value's last quote stands for itself. */
static bool is_escape(struct bytes text, size_t at) {
    if (text.data[at] != '\\' || at + 1 == text.size)
        return false;
    return text.data[at + 1] == '\\' ||
           (text.data[at + 1] == '"' && memchr(text.data + at + 2, '"', text.size - at - 2));
}

static struct bytes take_value(struct bytes *rest) {
    *rest = trim(*rest);
    if (rest->size == 0 || rest->data[0] != '"')
        return trim(take_until(rest, ';'));
    size_t end = 1;
    while (end < rest->size && rest->data[end] != '"')
        end += is_escape(*rest, end) ? 2 : 1;
    struct bytes value = {rest->data + 1, end - 1};
    *rest = bytes_after(*rest, end);
    take_until(rest, ';');
    return value;
}

struct bytes header_parameter(struct bytes header, const char *name) {
    take_until(&header, ';');
    while (header.size) {
        struct bytes key = take_until(&header, '='), value = take_value(&header);
        while (key.size && memchr(key.data, ';', key.size)) /* after a parameter with no value */
            take_until(&key, ';');
        if (bytes_equal_any_case(trim(key), name))
            return value;
    }
    return (struct bytes){0};
}
