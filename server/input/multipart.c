/* Splits multipart/form-data into its parts, as they arrive. libmicrohttpd's post processor would
 * not do: its callback is told neither where a part ends nor all of its headers. */
#include "input/part_head.h"
#include "input/stages.h"
#include "work/pace.h"

#define DELIMITER_START "\r\n--"

enum {
    MAX_HEAD = 16 * 1024, /* also bounds what comes before the first part */
    MAX_BOUNDARY = 200,   /* RFC 2046 says 70, which not all clients keep to */
    MAX_DELIMITER = sizeof DELIMITER_START + MAX_BOUNDARY,
    MAX_LINE_REST = 64 /* after the boundary: two dashes, blanks, and the line end */
};

enum place { PREAMBLE, HEAD, CONTENT, EPILOGUE };

struct multipart {
    struct link link;
    struct bytes name; /* of the present part */
    enum place place;
    uint64_t parts;
    size_t delimiter_size, head_size;
    /* `held` is a line that may yet prove to be a delimiter. A delimiter begins with CRLF, except
     * at the start of the body and right after a part's head. There a CRLF is `borrowed`: it is
     * held as if it had come, and never passed on. */
    size_t held_size, borrowed;
    uint8_t delimiter[MAX_DELIMITER], held[MAX_DELIMITER + MAX_LINE_REST], head[MAX_HEAD];
};

static void borrow_line_end(struct multipart *multipart) {
    multipart->held_size = multipart->borrowed = strlen("\r\n");
    memcpy(multipart->held, DELIMITER_START, multipart->borrowed);
}

static bool begin(void *self, const struct text_head *head) {
    struct multipart *multipart = self;
    struct bytes boundary = head->boundary;
    if (boundary.size == 0 || boundary.size > MAX_BOUNDARY ||
        memchr(boundary.data, '\r', boundary.size))
        return refuse(multipart->link.scope, PROBLEM_REQUEST,
                      "multipart/form-data needs a `boundary` of 1 to %d characters. Let your "
                      "client set Content-Type itself.",
                      MAX_BOUNDARY);
    multipart->delimiter_size = strlen(DELIMITER_START) + boundary.size;
    memcpy(stpcpy((char *)multipart->delimiter, DELIMITER_START), boundary.data, boundary.size);
    borrow_line_end(multipart);
    return true;
}

static bool blame_part(const struct multipart *multipart) {
    return intake_blame(multipart->link.intake, "part", multipart->name);
}

static bool refuse_parts(const struct multipart *multipart, const char *how_many) {
    return refuse(multipart->link.scope, PROBLEM_REQUEST,
                  "A multipart body must have one part here, and this has %s. Send one file a "
                  "request, with the options in the query. Only /match takes several, and /grep "
                  "with format=archive.",
                  how_many);
}

static bool refuse_no_boundary(const struct multipart *multipart) {
    return refuse(multipart->link.scope, PROBLEM_REQUEST,
                  "The multipart body does not begin with the `boundary` that Content-Type names. "
                  "Let your client set that header itself.");
}

static bool pass_content(struct multipart *multipart, const uint8_t *bytes, size_t size) {
    if (multipart->place == CONTENT)
        return size == 0 || stage_push(multipart->link.next, (struct bytes){bytes, size}) ||
               blame_part(multipart);
    multipart->head_size += size;
    return multipart->head_size <= MAX_HEAD || refuse_no_boundary(multipart);
}

static bool cross_delimiter(struct multipart *multipart, enum place beyond) {
    bool ends_part = multipart->place == CONTENT;
    multipart->place = beyond;
    multipart->held_size = multipart->borrowed = multipart->head_size = 0;
    if (ends_part && !stage_end(multipart->link.next))
        return blame_part(multipart);
    if (beyond == EPILOGUE)
        return true;
    return ++multipart->parts > 1 && !multipart->link.intake->takes_many
               ? refuse_parts(multipart, "more")
               : intake_count_part(multipart->link.intake);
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
               : refuse(multipart->link.scope, PROBLEM_REQUEST,
                        "A boundary line of the multipart body ends in LF alone. End it, and the "
                        "parts' headers, with CRLF.");
}

/* Passes content on up to the next delimiter. The piece may end inside a delimiter. Since its only
 * CR is its first byte, it can then begin only at the piece's last CR. */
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
        return refuse(multipart->link.scope, PROBLEM_TOO_LARGE,
                      "The headers of part %lu have more than %d bytes. Shorten them, and end them "
                      "with an empty line.",
                      multipart->parts, MAX_HEAD);
    const uint8_t *head_end = mempcpy(multipart->head + multipart->head_size, in->data, size);
    multipart->head_size += size;
    *in = bytes_after(*in, size);
    size_t last = min_u64(multipart->head_size, strlen("\n\r\n"));
    if (last < 2 || memcmp(head_end - last, &"\n\r\n"[3 - last], last) != 0)
        return true;
    struct text_head head;
    multipart->place = CONTENT;
    borrow_line_end(multipart);
    if (!pace(multipart->link.scope) ||
        !part_head_read(multipart->link.scope, multipart->head, multipart->head_size, &head))
        return false;
    multipart->name = head.name;
    return stage_begin(multipart->link.next, &head) || blame_part(multipart);
}

static bool push(void *self, const void *bytes, size_t size) {
    struct multipart *multipart = self;
    for (struct bytes in = {bytes, size}; in.size && multipart->place != EPILOGUE;)
        if (!(multipart->place == HEAD ? read_head
              : multipart->held_size   ? read_held
                                       : read_content)(multipart, &in))
            return false;
    return true;
}

static bool close_last_part(struct multipart *multipart) {
    if (multipart->place == EPILOGUE)
        return true;
    if (holds_closing(multipart))
        return cross_delimiter(multipart, EPILOGUE);
    if (multipart->place == PREAMBLE)
        return refuse_no_boundary(multipart);
    return refuse(multipart->link.scope, PROBLEM_REQUEST,
                  "The multipart body is cut short in part %lu: its last boundary, with `--` after "
                  "it, is missing. Send the whole of it.",
                  multipart->parts);
}

static bool end(void *self) {
    struct multipart *multipart = self;
    return close_last_part(multipart) && (multipart->parts || multipart->link.intake->takes_many ||
                                          refuse_parts(multipart, "none"));
}

const struct stage_type multipart_stage = {sizeof(struct multipart), begin, push, .end = end};
