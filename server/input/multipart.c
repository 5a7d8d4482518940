#include "input/multipart.h"

#include "work/pace.h"

#define DELIMITER_START "\r\n--"

enum {
    MAX_PARTS = 100000,
    MAX_HEAD = 16 * 1024, /* also bounds what comes before the first part */
    MAX_BOUNDARY = 200,   /* RFC 2046 says 70, which not all clients keep to */
    MAX_DELIMITER = sizeof DELIMITER_START + MAX_BOUNDARY,
    MAX_LINE_REST = 64 /* after the boundary: two dashes, blanks, and the line end */
};

enum place { PREAMBLE, HEAD, CONTENT, EPILOGUE };

struct multipart {
    struct scope *scope;
    struct part_sink next;
    enum place place;
    uint64_t parts;
    size_t delimiter_size, head_size;
    /* A line that may yet prove to be a delimiter. The first may follow the start of the body or
     * a head at once, so there a line end is held that is no part of the content. */
    size_t held_size, borrowed;
    uint8_t delimiter[MAX_DELIMITER], held[MAX_DELIMITER + MAX_LINE_REST], head[MAX_HEAD];
};

static void borrow_line_end(struct multipart *multipart) {
    multipart->held_size = multipart->borrowed = strlen("\r\n");
    memcpy(multipart->held, DELIMITER_START, multipart->borrowed);
}

struct multipart *multipart_new(struct scope *scope, struct bytes content_type,
                                struct part_sink next) {
    struct bytes boundary = header_parameter(content_type, "boundary");
    if (boundary.size == 0 || boundary.size > MAX_BOUNDARY ||
        memchr(boundary.data, '\r', boundary.size)) {
        scope_note(scope, PROBLEM_REQUEST,
                   "multipart/form-data needs a `boundary` of 1 to %d characters. Let your client "
                   "set Content-Type itself.",
                   MAX_BOUNDARY);
        return NULL;
    }
    struct multipart *multipart = scope_array(scope, 1, sizeof *multipart);
    if (!multipart)
        return NULL;
    *multipart = (struct multipart){.scope = scope, .next = next};
    multipart->delimiter_size = strlen(DELIMITER_START) + boundary.size;
    memcpy(stpcpy((char *)multipart->delimiter, DELIMITER_START), boundary.data, boundary.size);
    borrow_line_end(multipart);
    return multipart;
}

static bool refuse_no_boundary(const struct multipart *multipart) {
    return refuse(multipart->scope, PROBLEM_REQUEST,
                  "The multipart body does not begin with the `boundary` that Content-Type names. "
                  "Let your client set that header itself.");
}

static bool pass_content(struct multipart *multipart, const uint8_t *bytes, size_t size) {
    if (multipart->place == CONTENT)
        return size == 0 || multipart->next.sink.push(multipart->next.sink.self, bytes, size);
    multipart->head_size += size;
    return multipart->head_size <= MAX_HEAD || refuse_no_boundary(multipart);
}

static bool cross_delimiter(struct multipart *multipart, enum place beyond) {
    bool ends_part = multipart->place == CONTENT;
    multipart->place = beyond;
    multipart->held_size = multipart->borrowed = multipart->head_size = 0;
    if (ends_part && !multipart->next.end(multipart->next.sink.self))
        return false;
    return beyond == EPILOGUE || ++multipart->parts <= MAX_PARTS ||
           refuse(multipart->scope, PROBLEM_TOO_LARGE,
                  "The body has more than %d parts. Send them in several requests.", MAX_PARTS);
}

/* Whether the held line is the last delimiter, so far. */
static bool holds_closing(const struct multipart *multipart) {
    return multipart->held_size >= multipart->delimiter_size + 2 &&
           memcmp(multipart->held + multipart->delimiter_size, "--", 2) == 0;
}

static bool goes_on_delimiter(const struct multipart *multipart, uint8_t byte) {
    if (multipart->held_size < multipart->delimiter_size)
        return byte == multipart->delimiter[multipart->held_size];
    size_t beyond = multipart->held_size - multipart->delimiter_size;
    uint8_t last = multipart->held[multipart->held_size - 1];
    if (beyond == 1 && last == '-')
        return byte == '-';
    if (last == '\r')
        return byte == '\n';
    return beyond < MAX_LINE_REST - 1 && (is_blank(byte) || (beyond == 0 && byte == '-'));
}

/* Takes one more byte of the held line, or else lets the line go as content. */
static bool read_held(struct multipart *multipart, struct bytes *in) {
    uint8_t byte = in->data[0];
    size_t size = multipart->held_size, borrowed = multipart->borrowed;
    if (!goes_on_delimiter(multipart, byte)) {
        multipart->held_size = multipart->borrowed = 0;
        return pass_content(multipart, multipart->held + borrowed, size - borrowed);
    }
    *in = bytes_after(*in, 1);
    multipart->held[multipart->held_size++] = byte;
    if (byte != '\n' || size < multipart->delimiter_size)
        return true;
    if (holds_closing(multipart))
        return cross_delimiter(multipart, EPILOGUE);
    return multipart->held[size - 1] == '\r'
               ? cross_delimiter(multipart, HEAD)
               : refuse(multipart->scope, PROBLEM_REQUEST,
                        "A boundary line of the multipart body ends in LF alone. End it, and the "
                        "parts' headers, with CRLF.");
}

/* A delimiter holds one CR, at its start. So of one that is cut off, that is the last CR. */
static bool read_content(struct multipart *multipart, struct bytes *in) {
    size_t size = multipart->delimiter_size, tail = min_u64(in->size, size);
    const uint8_t *start = memmem(in->data, in->size, multipart->delimiter, size);
    if (!start)
        start = memrchr(in->data + in->size - tail, '\r', tail);
    struct bytes content = {in->data, start ? (size_t)(start - in->data) : in->size};
    multipart->held[0] = '\r';
    multipart->held_size = start != NULL;
    *in = bytes_after(*in, content.size + multipart->held_size);
    return pass_content(multipart, content.data, content.size);
}

static bool read_head(struct multipart *multipart, struct bytes *in) {
    const uint8_t *line_end = memchr(in->data, '\n', in->size);
    size_t size = line_end ? (size_t)(line_end + 1 - in->data) : in->size;
    if (size > MAX_HEAD - multipart->head_size)
        return refuse(multipart->scope, PROBLEM_TOO_LARGE,
                      "The headers of part %lu have more than %d bytes. Shorten them, and end them "
                      "with an empty line.",
                      multipart->parts, MAX_HEAD);
    const uint8_t *end = mempcpy(multipart->head + multipart->head_size, in->data, size);
    multipart->head_size += size;
    *in = bytes_after(*in, size);
    size_t last = min_u64(multipart->head_size, strlen("\n\r\n"));
    if (last < 2 || memcmp(end - last, &"\n\r\n"[3 - last], last) != 0)
        return true;
    struct part_head head;
    multipart->place = CONTENT;
    borrow_line_end(multipart);
    return pace(multipart->scope) &&
           part_head_read(multipart->scope, multipart->head, multipart->head_size, &head) &&
           multipart->next.begin(multipart->next.sink.self, &head);
}

bool multipart_push(void *self, const void *bytes, size_t size) {
    struct multipart *multipart = self;
    for (struct bytes in = {bytes, size}; in.size && multipart->place != EPILOGUE;)
        if (!(multipart->place == HEAD ? read_head
              : multipart->held_size   ? read_held
                                       : read_content)(multipart, &in))
            return false;
    return true;
}

bool multipart_finish(struct multipart *multipart) {
    if (multipart->place == EPILOGUE)
        return true;
    if (holds_closing(multipart))
        return cross_delimiter(multipart, EPILOGUE);
    if (multipart->place == PREAMBLE)
        return refuse_no_boundary(multipart);
    return refuse(multipart->scope, PROBLEM_REQUEST,
                  "The multipart body is cut short in part %lu: its last boundary, with `--` after "
                  "it, is missing. Send the whole of it.",
                  multipart->parts);
}
