#include "request/headers.h"

static const struct known_header {
    const char *name;
    size_t offset;
    enum { LAST_COUNTS, ONCE, FRAMES_BODY } rule;
} known_headers[] = {
    {"Content-Length", offsetof(struct headers, content_length), FRAMES_BODY},
    {"Transfer-Encoding", offsetof(struct headers, transfer_encoding), FRAMES_BODY},
    {"Content-Type", offsetof(struct headers, content_type), LAST_COUNTS},
    {"Content-Encoding", offsetof(struct headers, content_encoding), ONCE},
    {"Accept", offsetof(struct headers, accept), LAST_COUNTS},
    {"Authorization", offsetof(struct headers, authorization), ONCE},
    {"Expect", offsetof(struct headers, expect), LAST_COUNTS},
    {"If-Match", offsetof(struct headers, if_match), ONCE},
    {"If-None-Match", offsetof(struct headers, if_none_match), ONCE}};

/* A proxy in front might read such a header as one that frames the body. */
static void refuse_ambiguous(struct headers *headers, struct scope *scope, const char *detail) {
    headers->is_ambiguous = true;
    scope_note(scope, PROBLEM_REQUEST, "%s", detail);
}

/* libmicrohttpd joins a folded line to the header's name instead of its value. */
static bool is_folded(struct bytes name, const char *known) {
    size_t size = strlen(known);
    return name.size > size && name.data[size] != '-' &&
           bytes_equal_any_case((struct bytes){name.data, size}, known);
}

void headers_add(struct headers *headers, struct scope *scope, struct bytes name,
                 struct bytes value) {
    if (memchr(name.data, ' ', name.size) || memchr(name.data, '\t', name.size))
        refuse_ambiguous(headers, scope, "A header's name holds white space. Remove it.");
    for (const struct known_header *known = known_headers;
         known < known_headers + COUNT_OF(known_headers); known++) {
        if (known->rule != LAST_COUNTS && is_folded(name, known->name))
            refuse_ambiguous(headers, scope,
                             "A header is folded over several lines. Put it on one.");
        if (!bytes_equal_any_case(name, known->name))
            continue;
        struct bytes *slot = (struct bytes *)((char *)headers + known->offset);
        if (slot->data && known->rule != LAST_COUNTS) {
            headers->is_ambiguous |= known->rule == FRAMES_BODY;
            scope_note(scope, PROBLEM_REQUEST, "The header %s is given twice. Give it once.",
                       known->name);
        }
        *slot = value;
        if (known->rule != FRAMES_BODY) /* those are judged exactly as libmicrohttpd sees them */
            *slot = trim(*slot);
    }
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

/* The value of `name` among `; name=value` parameters. */
static struct bytes parameter(struct bytes parameters, const char *name) {
    while (parameters.size) {
        struct bytes value = take_until(&parameters, ';');
        if (bytes_equal_any_case(trim(take_until(&value, '=')), name))
            return unquote(trim(value));
    }
    return (struct bytes){0};
}

bool headers_end(struct headers *headers, struct scope *scope) {
    headers->is_ambiguous |= !check_framing(headers, scope);
    struct bytes rest = headers->content_type;
    headers->media_type = trim(take_until(&rest, ';'));
    headers->charset = parameter(rest, "charset");
    return !scope->problem;
}

bool headers_accept(const struct headers *headers, const char *media_type) {
    for (struct bytes rest = headers->accept; rest.size;) {
        struct bytes range = take_until(&rest, ',');
        if (!bytes_equal_any_case(trim(take_until(&range, ';')), media_type))
            continue;
        struct bytes weight = parameter(range, "q");
        size_t zeros = 0;
        while (zeros < weight.size && (weight.data[zeros] == '0' || weight.data[zeros] == '.'))
            zeros++;
        return weight.size == 0 || zeros < weight.size;
    }
    return false;
}

bool tag_is_listed(struct bytes list, const char *tag, bool weak_counts) {
    while (list.size) {
        struct bytes entry = trim(take_until(&list, ','));
        if (weak_counts && entry.size > 2 && memcmp(entry.data, "W/", 2) == 0)
            entry = bytes_after(entry, 2);
        if (bytes_equal(entry, "*") || bytes_equal(entry, tag))
            return true;
    }
    return false;
}
