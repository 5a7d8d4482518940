/* Splits a text that is a tar or a zip into its regular files. archive.c finds out which it is. */
#include <lzma.h>

#include "input/archive_reader.h"
#include "input/stages.h"
#include "input/zip_end.h"
#include "work/pace.h"

struct members {
    struct link link;
    struct archive_reader *reader; /* NULL once it has found the last entry */
    bool is_zip, is_document;
    unsigned depth;
    uint64_t entries;
    struct zip_end zip_end;
    /* Of a zip's present file, for as long as the library has checked none of it. */
    struct {
        bool is_due;
        uint32_t stated, found;
    } checksum;
    size_t prefix_size, name_size;
    uint8_t name[MAX_TEXT_NAME + 1];
};

static struct bytes name_of(const struct members *members) {
    return (struct bytes){members->name, members->name_size};
}

static bool is_xml_in(struct bytes path, const char *folder) {
    return path.size > strlen(folder) && memcmp(path.data, folder, strlen(folder)) == 0 &&
           bytes_equal(bytes_after(path, minus_or_zero(path.size, strlen(".xml"))), ".xml");
}

/* Office Open XML has these files in any order. OpenDocument begins with its type. */
static bool shows_document(struct bytes path, uint64_t entries) {
    static const char *const folders[] = {"word/", "xl/", "ppt/", "docProps/"};
    for (size_t i = 0; i < COUNT_OF(folders); i++)
        if (is_xml_in(path, folders[i]))
            return true;
    return bytes_equal(path, "[Content_Types].xml") || bytes_equal(path, "_rels/.rels") ||
           (entries == 1 && bytes_equal(path, "mimetype"));
}

static bool begin_file(struct members *members, struct bytes path) {
    if (members->prefix_size + path.size > MAX_TEXT_NAME)
        return refuse(members->link.scope, PROBLEM_TOO_LARGE,
                      "The name `%s` has more than %d bytes, with those of the archives around it. "
                      "Shorten it.",
                      show(path).text, MAX_TEXT_NAME);
    members->entries++;
    members->is_document |= members->is_zip && shows_document(path, members->entries);
    members->name_size =
        (size_t)(put_bytes(members->name + members->prefix_size, path) - members->name);
    return intake_count_part(members->link.intake) &&
           stage_begin(members->link.next,
                       &(struct text_head){name_of(members), .depth = members->depth});
}

/* Holes and what a zip inflates count as unpacked. */
static bool pass_data(struct members *members, const struct archive_event *event) {
    uint64_t unpacked = min_u64(event->hole, INT64_MAX) + (members->is_zip ? event->bytes.size : 0);
    return (!unpacked || intake_count_unpacked(members->link.intake, unpacked,
                                               members->is_zip ? "zip" : "sparse tar")) &&
           stage_push_zeros(members->link.next, members->link.scope, event->hole) &&
           stage_push_slices(members->link.next, members->link.scope, event->bytes);
}

static bool end_file(struct members *members, const char *obstacle) {
    struct text_intake *intake = members->link.intake;
    if (obstacle &&
        !intake_warn(intake, name_of(members),
                     "%s, and was not searched. Extract it, and send it by itself.", obstacle))
        return false;
    if (!obstacle && members->is_document &&
        !intake_warn(intake, name_of(members),
                     "is part of an office document, whose words may be split by markup. Convert "
                     "the document to text first, as with pandoc."))
        return false;
    bool ended = stage_end(members->link.next);
    warnings_clear(intake->scope, &intake->warnings);
    return ended;
}

static void begin_checksum(struct members *members, uint64_t offset) {
    members->checksum.found = 0;
    members->checksum.is_due =
        members->is_zip && zip_end_checksum(&members->zip_end, offset, &members->checksum.stated);
}

static bool check_data(struct members *members, const struct archive_event *event) {
    if (event->kind == FILE_ENDS)
        return !members->checksum.is_due || event->obstacle ||
               members->checksum.found == members->checksum.stated ||
               refuse_archive(members->link.scope, true, "a wrong checksum");
    members->checksum.is_due &= event->is_unchecked;
    if (members->checksum.is_due)
        members->checksum.found =
            lzma_crc32(event->bytes.data, event->bytes.size, members->checksum.found);
    return true;
}

static bool handle(struct members *members, const struct archive_event *event) {
    switch (event->kind) {
    case FILE_BEGINS:
        begin_checksum(members, event->offset);
        return begin_file(members, event->bytes);
    case FILE_GOES_ON:
    case FILE_ENDS:
        return (check_data(members, event) && pass_data(members, event) &&
                (event->kind == FILE_GOES_ON || end_file(members, event->obstacle))) ||
               intake_blame(members->link.intake, "member", name_of(members));
    case OTHER_ENTRY:
        members->entries++;
        members->link.intake->restarts++;
        return true;
    case ARCHIVE_ENDS:
        archive_reader_free(members->reader);
        members->reader = NULL;
        return true;
    default:
        return true;
    }
}

/* An empty piece is the end of the input. */
static bool read_piece(struct members *members, struct bytes piece) {
    if (members->reader)
        archive_reader_supply(members->reader, piece);
    for (struct archive_event event = {.kind = OTHER_ENTRY};
         members->reader && event.kind != NEEDS_INPUT;)
        if (!archive_reader_next(members->reader, &event) || !handle(members, &event) ||
            !pace(members->link.scope))
            return false;
    return true;
}

static bool begin_tar(void *self, const struct text_head *head) {
    struct members *members = self;
    members->depth = head->depth + 1;
    if (head->name.size) {
        *put_bytes(members->name, head->name) = '/';
        members->prefix_size = head->name.size + 1;
    }
    members->reader = archive_reader_new(members->link.scope, members->is_zip);
    return members->reader != NULL;
}

static bool begin_zip(void *self, const struct text_head *head) {
    ((struct members *)self)->is_zip = true;
    return begin_tar(self, head);
}

static bool push(void *self, const void *bytes, size_t size) {
    struct members *members = self;
    struct bytes piece = {bytes, size};
    return size == 0 ||
           ((!members->is_zip || zip_end_push(&members->zip_end, members->link.scope, piece)) &&
            read_piece(members, piece));
}

static bool end(void *self) {
    struct members *members = self;
    if (!read_piece(members, (struct bytes){0}))
        return false;
    const char *fault = members->is_zip ? zip_end_fault(&members->zip_end, members->entries) : NULL;
    return !fault || refuse_archive(members->link.scope, true, fault);
}

static void free_members(void *self) {
    struct members *members = self;
    archive_reader_free(members->reader);
    buffer_free(members->link.scope, &members->zip_end.tail);
}

const struct stage_type tar_stage = {sizeof(struct members), begin_tar, push, end,
                                     .free = free_members};
const struct stage_type zip_stage = {sizeof(struct members), begin_zip, push, end,
                                     .free = free_members};
