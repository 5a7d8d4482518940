/* One version of a set, in memory and as a file. docs/formats.md has the layout. */
#ifndef KMPD_SETS_SET_FILE_H
#define KMPD_SETS_SET_FILE_H

#include "base/buffer.h"
#include "sets/list_options.h"

enum { MAX_SET_NAME = 64, MAX_SET_HEADER = 152, SET_TAG_BYTES = 16 };

struct set_name {
    char text[MAX_SET_NAME + 1];
};

bool is_set_name(struct bytes text, struct set_name *name);
/* The same, with a reason if it is none. */
bool set_name_parse(struct scope *scope, struct bytes text, struct set_name *name);

/* A file is its header, and then the wire form of each of these lists that the set has. */
enum set_part { SET_PATTERNS, SET_LABELS, SET_OPTIONS, SET_PARTS };

struct set_header {
    bool is_base64, has_labels, has_options;
    uint64_t count;
    struct {
        uint64_t size;
        uint8_t digest[KMP_DIGEST_SIZE];
    } parts[SET_PARTS];
};

struct set_contents {
    struct set_header header;
    kmp_list *lists[SET_PARTS]; /* NULL for a part that it lacks */
};

static inline bool set_has_part(const struct set_header *header, enum set_part part) {
    return part == SET_PATTERNS || (part == SET_LABELS ? header->has_labels : header->has_options);
}

/* The strings point into the contents. */
static inline struct list_options set_options_of(const struct set_contents *contents) {
    struct list_options options;
    list_options_decode(contents->lists[SET_OPTIONS], &options); /* checked when it was read */
    return options;
}

/* Fills in the header from the lists. */
void set_describe(struct set_contents *contents, bool is_base64);
/* Also refunds the memory, which was charged entry by entry or by part_reader_open. */
void set_contents_free(struct scope *scope, struct set_contents *contents);

/* The ETag, with its quotes. */
struct set_tag {
    char text[2 * SET_TAG_BYTES + sizeof "\"-base64\""];
};

struct set_tag set_tag_of(const struct set_header *header);
bool set_is_same(const struct set_header *one, const struct set_header *other);

/* Where a part begins in the file. That of SET_PARTS is the file's size. */
uint64_t set_offset_of(const struct set_header *header, enum set_part part);

/* Uses the lowest version that can hold the set, and returns the size. */
size_t set_header_encode(const struct set_header *header, uint8_t out[MAX_SET_HEADER]);
/* `start` is the start of the file. Returns NULL, or else what is wrong with it. */
const char *set_header_decode(struct bytes start, uint64_t file_size, struct set_header *header);
/* Whether that start is of a version that a later release has brought. */
bool set_header_is_later(struct bytes start);

/* Builds a list from a part that comes in pieces, so that the part is never held twice. */
struct part_reader {
    struct scope *scope;
    const struct set_header *header;
    enum set_part part;
    kmp_list *list;
    struct buffer held; /* an entry that is not whole yet */
    const char *fault;  /* what is wrong with the part, if that is why a call failed */
};

/* These break the rule: a failure that sets `fault` leaves the scope for the caller to fill. */
bool part_reader_open(struct part_reader *reader, struct scope *scope,
                      const struct set_header *header, enum set_part part);
bool part_reader_push(struct part_reader *reader, struct bytes piece);
/* Ends any reader that was opened. Returns the list if `is_whole` and it checks out. */
kmp_list *part_reader_close(struct part_reader *reader, bool is_whole);

#endif
