#include "compile/expansion.h"

#include "compile/bases.h"
#include "text/escapes.h"

enum { ROUNDS = 2, SHORTEST_IN_BASE64 = 6 };

/* Each step writes to a part of the expander's room. The last takes two, as base64 is longer. */
enum part { PARSED, UNESCAPED, REVERSED = UNESCAPED + ROUNDS, SPELLED, PARTS = SPELLED + 2 };

static uint8_t *part_of(const struct expander *expander, size_t part) {
    return expander->room + part * expander->longest;
}

static bool needs_room(const kmp_options *options) {
    return options_expand(options) || strands_of(options) > 1;
}

uint64_t expander_memory(const kmp_options *options, size_t longest) {
    return needs_room(options) ? (uint64_t)longest * PARTS : 0;
}

kmp_status expander_open(struct expander *expander, const kmp_options *options, size_t longest,
                         string_fn *take, void *user) {
    *expander = (struct expander){.options = options_of_flags(options->name.flags),
                                  .reading = reading_for(options->name.flags),
                                  .take = take,
                                  .user = user,
                                  .longest = longest};
    if (!options->as_phrases)
        expander->options = *options;
    if (needs_room(options) && !(expander->room = array_new(longest, PARTS)))
        return KMP_ERR_MEMORY;
    return KMP_OK;
}

void expander_close(struct expander *expander) {
    free(expander->room);
}

/* ---- Base64 ---- */

/* The characters that the string alone decides, if the first `shared` of its bits go into a
 * character together with bits of the byte before it. */
static size_t write_base64(struct string string, unsigned shared, uint8_t *out) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    size_t written = 0;
    unsigned bits = string.bytes[0], held = 8 - shared;
    for (size_t at = 1; held >= 6 || at < string.size;) {
        if (held < 6) {
            bits = (bits & 0xFF) << 8 | string.bytes[at++];
            held += 8;
        }
        held -= 6;
        out[written++] = (uint8_t)digits[bits >> held & 63];
    }
    return written;
}

/* False if that changes nothing. */
static bool to_url_alphabet(uint8_t *text, size_t size) {
    bool has_changed = false;
    for (size_t at = 0; at < size; at++) {
        if (text[at] != '+' && text[at] != '/')
            continue;
        text[at] = text[at] == '+' ? '-' : '_';
        has_changed = true;
    }
    return has_changed;
}

static kmp_status give_with_base64(struct expander *expander, struct string string) {
    kmp_status status = expander->take(expander->user, string, 1);
    if (!expander->options.in_base64 || string.size < SHORTEST_IN_BASE64)
        return status;
    uint8_t *out = part_of(expander, SPELLED);
    for (unsigned shared = 0; status == KMP_OK && shared < 6; shared += 2) {
        struct string encoded = {out, write_base64(string, shared, out),
                                 rules_of(EDGE_ANY, EDGE_ANY)};
        status = expander->take(expander->user, encoded, 1);
        if (status == KMP_OK && to_url_alphabet(out, encoded.size))
            status = expander->take(expander->user, encoded, 1);
    }
    return status;
}

/* ---- Fragments ---- */

/* A character includes its marks if the reading joins them, or a fragment might not match. */
static size_t after_character(const struct expander *expander, struct string string, size_t at) {
    return at + reading_next(&expander->reading, string.bytes + at, string.size - at).size;
}

static kmp_status give_fragments(struct expander *expander, struct string string) {
    size_t end = 0;
    for (unsigned i = 0; i < expander->options.fragments && end < string.size; i++)
        end = after_character(expander, string, end);
    if (end == 0 || end == string.size)
        return give_with_base64(expander, string);
    for (size_t start = 0;; start = after_character(expander, string, start)) {
        struct string fragment = {string.bytes + start, end - start, rules_of(EDGE_ANY, EDGE_ANY)};
        kmp_status status = give_with_base64(expander, fragment);
        if (status != KMP_OK || end == string.size)
            return status;
        end = after_character(expander, string, end);
    }
}

/* ---- IUPAC ---- */

static uint64_t count_spellings(struct string site) {
    uint64_t count = 1;
    for (size_t at = 0; at < site.size; at++) {
        const char *bases = bases_of(site.bytes[at]);
        if (bases && __builtin_mul_overflow(count, strlen(bases), &count))
            return UINT64_MAX;
    }
    return count;
}

/* Counts on like an odometer whose wheels are the codes. False after the last spelling. */
static bool next_spelling(struct string site, uint8_t *spelling) {
    for (size_t at = site.size; at-- > 0;) {
        const char *bases = bases_of(site.bytes[at]);
        if (!bases)
            continue;
        char next = strchr(bases, spelling[at])[1];
        spelling[at] = (uint8_t)(next ? next : bases[0]);
        if (next)
            return true;
    }
    return false;
}

static kmp_status give_spellings(struct expander *expander, struct string site) {
    if (expander->only_counts)
        return expander->take(expander->user, site, count_spellings(site));
    uint8_t *spelling = part_of(expander, SPELLED);
    for (size_t at = 0; at < site.size; at++) {
        const char *bases = bases_of(site.bytes[at]);
        spelling[at] = bases ? (uint8_t)bases[0] : site.bytes[at];
    }
    kmp_status status;
    do
        status =
            expander->take(expander->user, (struct string){spelling, site.size, site.rules}, 1);
    while (status == KMP_OK && next_spelling(site, spelling));
    return status;
}

/* ---- Entries ---- */

static struct string reverse_complement(struct string string, uint8_t *out) {
    for (size_t at = 0; at < string.size; at++)
        out[string.size - 1 - at] = complement_of(string.bytes[at]);
    enum edge_rule left = right_rule(string.rules), right = left_rule(string.rules);
    return (struct string){out, string.size, rules_of(left, right == EDGE_DOT ? EDGE_NAME : right)};
}

static kmp_status give_strand(struct expander *expander, struct string string, bool is_reverse) {
    if (is_reverse)
        string = reverse_complement(string, part_of(expander, REVERSED));
    return expander->options.syntax == KMP_SYNTAX_IUPAC ? give_spellings(expander, string)
                                                        : give_fragments(expander, string);
}

static struct string parse(struct expander *expander, const uint8_t *entry, size_t size) {
    const kmp_options *options = &expander->options;
    if (options->syntax == KMP_SYNTAX_WILDCARD)
        return parse_wildcard(entry, size, part_of(expander, PARSED), &expander->has_inner_star);
    if (options->syntax == KMP_SYNTAX_DOMAIN)
        return parse_domain(entry, size, part_of(expander, PARSED));
    enum edge_rule rule = options->name.flags & KMP_WHOLE_WORD ? EDGE_WORD : EDGE_ANY;
    return (struct string){entry, size, rules_of(rule, rule)};
}

kmp_status expand_entry(struct expander *expander, const uint8_t *entry, size_t size,
                        bool is_reverse) {
    struct string string = parse(expander, entry, size);
    for (size_t round = 0; string.size; round++) {
        kmp_status status = give_strand(expander, string, is_reverse);
        if (status != KMP_OK || round == ROUNDS || !expander->options.unescape)
            return status;
        uint8_t *out = part_of(expander, UNESCAPED + round);
        size_t undone = escapes_undo(expander->options.unescape, string.bytes, string.size, out);
        if (undone == string.size) /* every escape is longer than what it stands for */
            break;
        string = (struct string){out, undone, string.rules};
    }
    return KMP_OK;
}
