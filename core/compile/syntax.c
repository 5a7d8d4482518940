#include "compile/syntax.h"

#include "text/traits.h"

struct string parse_wildcard(const uint8_t *entry, size_t size, uint8_t *out,
                             bool *has_inner_star) {
    enum edge_rule left = EDGE_WORD, right = EDGE_WORD;
    size_t written = 0;
    *has_inner_star = false;
    for (size_t at = 0; at < size; at++) {
        if (entry[at] == '\\' && at + 1 < size && (entry[at + 1] == '*' || entry[at + 1] == '\\')) {
            out[written++] = entry[++at];
        } else if (entry[at] == '*' && at == 0) {
            left = EDGE_ANY;
        } else if (entry[at] == '*' && at == size - 1) {
            right = EDGE_ANY;
        } else {
            *has_inner_star |= entry[at] == '*';
            out[written++] = entry[at];
        }
    }
    return (struct string){out, written, rules_of(left, right)};
}

static bool starts_with(struct string string, const char *start) {
    return string.size >= strlen(start) && memcmp(string.bytes, start, strlen(start)) == 0;
}

static bool ends_with(struct string string, uint8_t last) {
    return string.size && string.bytes[string.size - 1] == last;
}

static struct string without_ends(struct string string, size_t front, size_t back) {
    return (struct string){string.bytes + front, string.size - front - back, string.rules};
}

/* Lists of threats write a dot as `[.]`, so that nobody follows the link. */
static struct string restore_dots(const uint8_t *entry, size_t size, uint8_t *out) {
    size_t written = 0;
    for (size_t at = 0; at < size; at++) {
        bool is_dot = entry[at] == '[' && size - at >= 3 && memcmp(entry + at, "[.]", 3) == 0;
        out[written++] = is_dot ? '.' : entry[at];
        at += is_dot ? 2 : 0;
    }
    return (struct string){out, written, rules_of(EDGE_NAME, EDGE_NAME)};
}

/* Scripts without spaces have no word characters, but they have names. */
static bool suits_label(uint32_t code) {
    if (code < 0x80)
        return code == '-' || unicode_is_word(code);
    return code != UTF8_ILL_FORMED &&
           !(unicode_traits(code) & (TRAIT_SPACE | TRAIT_CONTROL | TRAIT_PUNCTUATION));
}

static bool is_name(struct string name) {
    bool is_in_label = false;
    for (size_t at = 0; at < name.size;) {
        struct utf8_char next = utf8_decode(name.bytes + at, name.size - at);
        if (next.code == '.' ? !is_in_label : !suits_label(next.code))
            return false;
        is_in_label = next.code != '.';
        at += next.size;
    }
    return is_in_label;
}

struct string parse_domain(const uint8_t *entry, size_t size, uint8_t *out) {
    struct string name = restore_dots(entry, size, out);
    if (starts_with(name, "||") && ends_with(name, '^'))
        name = without_ends(name, 2, 1);
    if (starts_with(name, "*.")) {
        name = without_ends(name, 2, 0);
        name.rules = rules_of(EDGE_DOT, EDGE_NAME);
    } else {
        name = without_ends(name, starts_with(name, "."), 0);
    }
    name = without_ends(name, 0, ends_with(name, '.'));
    name.size = is_name(name) ? name.size : 0;
    return name;
}
