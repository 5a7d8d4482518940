#include "request/headers.h"

#include <ctype.h>

#include "input/parameters.h"

#define AT(member) offsetof(struct headers, member)

enum { FULL_WEIGHT = 1000 };

/* The first LISTED_HEADERS are those whose lines are JOINED. */
static const struct known_header {
    const char *name;
    size_t offset;
    enum { JOINED, LAST_COUNTS, ONCE, FRAMES_BODY } rule;
} known_headers[] = {{"Host", AT(host), JOINED},
                     {"Accept", AT(accept), JOINED},
                     {"If-Match", AT(if_match), JOINED},
                     {"If-None-Match", AT(if_none_match), JOINED},
                     {"Content-Length", AT(content_length), FRAMES_BODY},
                     {"Transfer-Encoding", AT(transfer_encoding), FRAMES_BODY},
                     {"Content-Type", AT(content_type), LAST_COUNTS},
                     {"Content-Encoding", AT(content_encoding), ONCE},
                     {"Authorization", AT(authorization), ONCE},
                     {"Content-Range", AT(content_range), LAST_COUNTS},
                     {"Expect", AT(expect), LAST_COUNTS},
                     {"Origin", AT(origin), LAST_COUNTS},
                     {"Access-Control-Request-Method", AT(preflight_method), LAST_COUNTS}};

/* A proxy in front might read such a header as one that frames the body. */
static void refuse_ambiguous(struct headers *headers, struct scope *scope, const char *detail) {
    headers->is_ambiguous = true;
    scope_note(scope, PROBLEM_REQUEST, "%s", detail);
}

void headers_add_folded(struct headers *headers, struct scope *scope, struct bytes name) {
    for (size_t i = 0; i < COUNT_OF(known_headers); i++) {
        struct bytes start = {name.data, min_u64(name.size, strlen(known_headers[i].name))};
        if (bytes_equal_any_case(start, known_headers[i].name))
            refuse_ambiguous(headers, scope,
                             "A header is folded over several lines. Put it on one, with one "
                             "space after the colon.");
    }
}

/* Several lines mean what one line with commas does. */
static void join(struct scope *scope, struct buffer *joined, struct bytes *list,
                 struct bytes more) {
    if ((joined->size || buffer_append(scope, joined, list->data, list->size, SIZE_MAX)) &&
        buffer_append(scope, joined, ",", 1, SIZE_MAX))
        buffer_append(scope, joined, more.data, more.size, SIZE_MAX);
    *list = (struct bytes){joined->data, joined->size};
}

void headers_add(struct headers *headers, struct scope *scope, struct bytes name,
                 struct bytes value) {
    if (memchr(name.data, ' ', name.size) || memchr(name.data, '\t', name.size))
        refuse_ambiguous(headers, scope, "A header's name holds white space. Remove it.");
    const struct known_header *known = known_headers;
    while (!bytes_equal_any_case(name, known->name))
        if (++known == known_headers + COUNT_OF(known_headers))
            return;
    struct bytes *slot = (struct bytes *)((char *)headers + known->offset);
    if (known->rule != FRAMES_BODY) /* libmicrohttpd does not trim these, and we must agree */
        value = trim(value);
    if (!slot->data || known->rule == LAST_COUNTS) {
        *slot = value;
    } else if (known->rule == JOINED) {
        join(scope, &headers->joined[known - known_headers], slot, value);
    } else {
        headers->is_ambiguous |= known->rule == FRAMES_BODY;
        scope_note(scope, PROBLEM_REQUEST, "The header %s is given twice. Give it once.",
                   known->name);
    }
}

void headers_free(struct headers *headers) {
    for (size_t i = 0; i < LISTED_HEADERS; i++)
        free(headers->joined[i].data);
}

static bool check_framing(struct headers *headers, struct scope *scope) {
    if (!headers->transfer_encoding.data)
        return !headers->content_length.data ||
               parse_number(headers->content_length, &headers->length) ||
               refuse(scope, PROBLEM_REQUEST,
                      "Content-Length is not a number. Give the body's size in bytes.");
    if (headers->content_length.data)
        return refuse(
            scope, PROBLEM_REQUEST,
            "The request has both Content-Length and Transfer-Encoding. Send one of them.");
    if (headers->is_http_1_0)
        return refuse(scope, PROBLEM_REQUEST,
                      "HTTP/1.0 has no Transfer-Encoding. Use HTTP/1.1, or Content-Length.");
    headers->is_chunked = bytes_equal_any_case(headers->transfer_encoding, "chunked");
    return headers->is_chunked || refuse(scope, PROBLEM_NOT_IMPLEMENTED,
                                         "Transfer-Encoding `%s` is not supported. Use chunked "
                                         "alone, and Content-Encoding for compression.",
                                         show(headers->transfer_encoding).text);
}

/* As take_until, but a separator between double quotes is none. */
static struct bytes take_item(struct bytes *rest, uint8_t separator) {
    size_t size = 0;
    for (bool is_quoted = false; size < rest->size && (is_quoted || rest->data[size] != separator);)
        is_quoted ^= rest->data[size++] == '"';
    struct bytes item = {rest->data, size};
    *rest = bytes_after(*rest, min_u64(size + 1, rest->size));
    return trim(item);
}

bool headers_end(struct headers *headers, struct scope *scope) {
    headers->is_ambiguous |= !check_framing(headers, scope);
    struct bytes rest = headers->content_type;
    headers->media_type = trim(take_until(&rest, ';'));
    headers->charset = header_parameter(headers->content_type, "charset");
    return !scope->problem;
}

/* A q-value in thousandths. Java writes `.2`, and what is no number counts as 1. */
static unsigned weight_of(struct bytes value) {
    struct bytes fraction = value, whole = take_until(&fraction, '.');
    if (!value.size || (whole.size && !bytes_equal(whole, "0")))
        return FULL_WEIGHT;
    unsigned weight = 0;
    for (unsigned place = FULL_WEIGHT / 10, i = 0; place && i < fraction.size; place /= 10, i++)
        weight += isdigit(fraction.data[i]) ? place * (fraction.data[i] - '0') : 0;
    return weight;
}

struct rank {
    enum fit { FITS_NOT, FITS_ANY_TYPE, FITS_ANY_SUBTYPE, FITS_BY_NAME } fit;
    unsigned weight;
};

static enum fit fit_of(struct bytes range, const char *media_type) {
    size_t type_size = strcspn(media_type, "/") + 1;
    if (bytes_equal_any_case(range, media_type))
        return FITS_BY_NAME;
    if (range.size == type_size + 1 && range.data[type_size] == '*' &&
        !strncasecmp((const char *)range.data, media_type, type_size))
        return FITS_ANY_SUBTYPE;
    return bytes_equal(range, "*/*") ? FITS_ANY_TYPE : FITS_NOT;
}

/* The range that fits most closely decides. */
static struct rank rank_of(struct bytes accept, const char *media_type) {
    struct rank rank = {FITS_NOT, 0};
    while (accept.size) {
        struct bytes item = take_item(&accept, ','), rest = item;
        enum fit fit = fit_of(trim(take_until(&rest, ';')), media_type);
        if (fit > rank.fit)
            rank = (struct rank){fit, weight_of(header_parameter(item, "q"))};
    }
    return rank;
}

bool headers_accept(const struct headers *headers, const char *media_type) {
    struct rank rank = rank_of(headers->accept, media_type);
    return rank.weight && rank.weight + (rank.fit == FITS_BY_NAME) >
                              rank_of(headers->accept, "application/json").weight;
}

bool tag_is_listed(struct bytes list, const char *tag, bool weak_counts) {
    while (list.size) {
        struct bytes entry = take_item(&list, ',');
        if (weak_counts && entry.size > 2 && memcmp(entry.data, "W/", 2) == 0)
            entry = bytes_after(entry, 2);
        if (bytes_equal(entry, "*") || bytes_equal(entry, tag))
            return true;
    }
    return false;
}
