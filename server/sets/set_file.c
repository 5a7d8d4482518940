#include "sets/set_file.h"

#include "base/charged_list.h"

#include <ctype.h>

static const char magic[8] = "KMPDSET\n";
enum { FLAG_BASE64 = 1, FLAG_LABELS = 2, FLAG_OPTIONS = 4 };
enum { AT_VERSION = 8, AT_FLAGS = 12, AT_COUNT = 16, AT_PARTS = 24 };
enum { SIZE_BYTES = 8, PART_BYTES = SIZE_BYTES + KMP_DIGEST_SIZE, CHECKSUM_BYTES = 8 };
enum { LATEST_VERSION = 3 };

bool is_set_name(struct bytes text, struct set_name *name) {
    if (text.size == 0 || text.size > MAX_SET_NAME || text.data[0] == '.')
        return false;
    for (size_t i = 0; i < text.size; i++)
        if (!isalnum(text.data[i]) && text.data[i] != '.' && text.data[i] != '_' &&
            text.data[i] != '-')
            return false;
    *name = (struct set_name){{0}};
    memcpy(name->text, text.data, text.size);
    return true;
}

bool set_name_parse(struct scope *scope, struct bytes text, struct set_name *name) {
    return is_set_name(text, name) ||
           refuse(scope, PROBLEM_REQUEST,
                  "`%s` is not a set name. Use 1 to 64 of A-Z a-z 0-9 . _ - and no dot first.",
                  show(text).text);
}

void set_describe(struct set_contents *contents, bool is_base64) {
    struct set_header *header = &contents->header;
    *header = (struct set_header){.is_base64 = is_base64,
                                  .has_labels = contents->lists[SET_LABELS] != NULL,
                                  .has_options = contents->lists[SET_OPTIONS] != NULL,
                                  .count = kmp_list_count(contents->lists[SET_PATTERNS])};
    for (enum set_part part = 0; part < SET_PARTS; part++) {
        if (!set_has_part(header, part))
            continue;
        kmp_list_wire(contents->lists[part], &header->parts[part].size);
        kmp_list_digest(contents->lists[part], header->parts[part].digest);
    }
}

void set_contents_free(struct scope *scope, struct set_contents *contents) {
    for (enum set_part part = 0; part < SET_PARTS; part++) {
        list_free(scope, contents->lists[part]);
        contents->lists[part] = NULL;
    }
}

struct set_tag set_tag_of(const struct set_header *header) {
    uint8_t digests[SET_PARTS][KMP_DIGEST_SIZE], digest[KMP_DIGEST_SIZE];
    for (enum set_part part = 0; part < SET_PARTS; part++)
        memcpy(digests[part], header->parts[part].digest, KMP_DIGEST_SIZE);
    if (header->has_labels || header->has_options)
        kmp_digest(digests, (header->has_options ? SET_PARTS : SET_OPTIONS) * sizeof digest,
                   digest);
    else
        memcpy(digest, digests[SET_PATTERNS], sizeof digest);
    struct set_tag tag;
    (void)snprintf(tag.text, sizeof tag.text, "\"%016lx%016lx%s\"", get_le(digest, 8),
                   get_le(digest + 8, 8), header->is_base64 ? "-base64" : "");
    return tag;
}

bool set_is_same(const struct set_header *one, const struct set_header *other) {
    return strcmp(set_tag_of(one).text, set_tag_of(other).text) == 0;
}

/* ---- The header. Version N describes the first N parts. ---- */

static size_t version_of(const struct set_header *header) {
    if (header->has_options)
        return 3;
    return header->has_labels || header->count == 0 ? 2 : 1;
}

static size_t checksum_offset(size_t version) {
    return AT_PARTS + version * PART_BYTES;
}

static uint64_t checksum_of(const uint8_t *header, size_t version) {
    uint8_t digest[KMP_DIGEST_SIZE];
    kmp_digest(header, checksum_offset(version), digest);
    return get_le(digest, CHECKSUM_BYTES);
}

uint64_t set_offset_of(const struct set_header *header, enum set_part part) {
    uint64_t offset = checksum_offset(version_of(header)) + CHECKSUM_BYTES;
    for (enum set_part before = 0; before < part; before++)
        offset += header->parts[before].size;
    return offset;
}

size_t set_header_encode(const struct set_header *header, uint8_t out[MAX_SET_HEADER]) {
    size_t version = version_of(header);
    memcpy(out, magic, sizeof magic);
    put_le(out + AT_VERSION, version, 4);
    put_le(out + AT_FLAGS,
           (header->is_base64 ? FLAG_BASE64 : 0U) | (header->has_labels ? FLAG_LABELS : 0U) |
               (header->has_options ? FLAG_OPTIONS : 0U),
           4);
    put_le(out + AT_COUNT, header->count, 8);
    for (size_t part = 0; part < version; part++) {
        uint8_t *at = out + AT_PARTS + part * PART_BYTES;
        put_le(at, header->parts[part].size, SIZE_BYTES);
        memcpy(at + SIZE_BYTES, header->parts[part].digest, KMP_DIGEST_SIZE);
    }
    put_le(out + checksum_offset(version), checksum_of(out, version), CHECKSUM_BYTES);
    return checksum_offset(version) + CHECKSUM_BYTES;
}

static const char *check_sizes(const struct set_header *header, uint64_t file_size) {
    for (enum set_part part = 0; part < SET_PARTS; part++) {
        if (header->parts[part].size > min_u64(file_size, INT64_MAX / SET_PARTS))
            return "it is cut short";
        if (set_has_part(header, part) && part != SET_OPTIONS &&
            header->count > header->parts[part].size / KMP_WIRE_LENGTH_SIZE)
            return "its count is impossible";
    }
    return set_offset_of(header, SET_PARTS) == file_size ? NULL
                                                         : "it is cut short, or has bytes added";
}

const char *set_header_decode(struct bytes start, uint64_t file_size, struct set_header *header) {
    const uint8_t *in = start.data;
    if (start.size < AT_PARTS || memcmp(in, magic, sizeof magic) != 0)
        return "it does not begin like a set file";
    size_t version = get_le(in + AT_VERSION, 4);
    if (version == 0 || version > LATEST_VERSION)
        return "its format version is unknown to this release";
    if (start.size < checksum_offset(version) + CHECKSUM_BYTES ||
        get_le(in + checksum_offset(version), CHECKSUM_BYTES) != checksum_of(in, version))
        return "its header fails its checksum";
    uint64_t flags = get_le(in + AT_FLAGS, 4);
    *header = (struct set_header){.is_base64 = flags & FLAG_BASE64,
                                  .has_labels = flags & FLAG_LABELS,
                                  .has_options = flags & FLAG_OPTIONS,
                                  .count = get_le(in + AT_COUNT, 8)};
    if (version != version_of(header))
        return "its format version does not fit its contents";
    for (enum set_part part = 0; part < SET_PARTS; part++) {
        if (!set_has_part(header, part))
            continue;
        const uint8_t *at = in + AT_PARTS + (size_t)part * PART_BYTES;
        header->parts[part].size = get_le(at, SIZE_BYTES);
        memcpy(header->parts[part].digest, at + SIZE_BYTES, KMP_DIGEST_SIZE);
    }
    return check_sizes(header, file_size);
}

bool set_header_is_later(struct bytes start) {
    return start.size >= AT_PARTS && memcmp(start.data, magic, sizeof magic) == 0 &&
           get_le(start.data + AT_VERSION, 4) > LATEST_VERSION;
}

/* ---- A part ---- */

/* The header has no count of the options, of which each is stored once at most. */
static uint64_t most_entries(const struct part_reader *reader) {
    return reader->part == SET_OPTIONS ? LIST_OPTION_COUNT : reader->header->count;
}

bool part_reader_open(struct part_reader *reader, struct scope *scope,
                      const struct set_header *header, enum set_part part) {
    *reader = (struct part_reader){scope, header, part, .list = kmp_list_new()};
    return (reader->list || refuse_out_of_memory(scope)) &&
           scope_charge(scope, list_charge(header->parts[part].size, most_entries(reader)));
}

static bool find_fault(struct part_reader *reader) {
    static const char *const faults[SET_PARTS] = {"its patterns fail their checksum",
                                                  "its labels fail their checksum",
                                                  "its options fail their checksum or are unknown"};
    reader->fault = faults[reader->part];
    return false;
}

bool part_reader_push(struct part_reader *reader, struct bytes piece) {
    struct buffer *held = &reader->held;
    if (!buffer_append(reader->scope, held, piece.data, piece.size, SIZE_MAX))
        return false;
    struct bytes rest = {held->data, held->size};
    while (rest.size >= KMP_WIRE_LENGTH_SIZE) {
        size_t size = get_le(rest.data, KMP_WIRE_LENGTH_SIZE);
        if ((size == 0 && reader->part == SET_PATTERNS) ||
            size > reader->header->parts[reader->part].size ||
            kmp_list_count(reader->list) == most_entries(reader))
            return find_fault(reader);
        if (size > rest.size - KMP_WIRE_LENGTH_SIZE)
            break;
        if (!scope_check(reader->scope,
                         kmp_list_add(reader->list, rest.data + KMP_WIRE_LENGTH_SIZE, size)))
            return false;
        rest = bytes_after(rest, KMP_WIRE_LENGTH_SIZE + size);
    }
    buffer_keep_last(held, rest.size);
    return true;
}

static bool checks_out(struct part_reader *reader) {
    uint8_t digest[KMP_DIGEST_SIZE];
    kmp_list_digest(reader->list, digest);
    bool is_complete = reader->part == SET_OPTIONS
                           ? list_options_decode(reader->list, &(struct list_options){0})
                           : kmp_list_count(reader->list) == reader->header->count;
    return (reader->held.size == 0 && is_complete &&
            memcmp(digest, reader->header->parts[reader->part].digest, sizeof digest) == 0) ||
           find_fault(reader);
}

kmp_list *part_reader_close(struct part_reader *reader, bool is_whole) {
    bool is_sound = is_whole && checks_out(reader);
    buffer_free(reader->scope, &reader->held);
    if (is_sound)
        return reader->list;
    kmp_list_free(reader->list);
    return NULL;
}
