#include "sets/set_file.h"

static const char magic[8] = "KMPDSET\n";
enum { VERSION = 1, FLAG_BASE64 = 1 };
enum {
    AT_VERSION = 8,
    AT_FLAGS = 12,
    AT_COUNT = 16,
    AT_SIZE = 24,
    AT_DIGEST = 32,
    AT_CHECKSUM = 64
};

struct set_header set_header_for(const kmp_list *patterns, bool is_base64) {
    struct set_header header = {.is_base64 = is_base64, .count = kmp_list_count(patterns)};
    kmp_list_wire(patterns, &header.payload_size);
    kmp_list_digest(patterns, header.digest);
    return header;
}

static uint64_t checksum_of(const uint8_t *header) {
    uint8_t digest[KMP_DIGEST_SIZE];
    kmp_digest(header, AT_CHECKSUM, digest);
    return get_le(digest, 8);
}

void set_header_encode(const struct set_header *header, uint8_t out[SET_HEADER_SIZE]) {
    memcpy(out, magic, sizeof magic);
    put_le(out + AT_VERSION, VERSION, 4);
    put_le(out + AT_FLAGS, header->is_base64 ? FLAG_BASE64 : 0, 4);
    put_le(out + AT_COUNT, header->count, 8);
    put_le(out + AT_SIZE, header->payload_size, 8);
    memcpy(out + AT_DIGEST, header->digest, KMP_DIGEST_SIZE);
    put_le(out + AT_CHECKSUM, checksum_of(out), 8);
}

const char *set_header_decode(const uint8_t in[SET_HEADER_SIZE], uint64_t file_size,
                              struct set_header *header) {
    if (file_size < SET_HEADER_SIZE || memcmp(in, magic, sizeof magic) != 0)
        return "it does not begin like a set file";
    if (get_le(in + AT_VERSION, 4) != VERSION)
        return "its format version is unknown to this release";
    if (get_le(in + AT_CHECKSUM, 8) != checksum_of(in))
        return "its header fails its checksum";
    header->is_base64 = get_le(in + AT_FLAGS, 4) & FLAG_BASE64;
    header->count = get_le(in + AT_COUNT, 8);
    header->payload_size = get_le(in + AT_SIZE, 8);
    memcpy(header->digest, in + AT_DIGEST, KMP_DIGEST_SIZE);
    if (header->payload_size != file_size - SET_HEADER_SIZE)
        return "it is cut short, or has bytes added";
    return header->count > 0 && header->count <= header->payload_size ? NULL
                                                                      : "its count is impossible";
}

/* Empty if what is left holds no whole pattern. */
static struct bytes take_pattern(struct bytes *rest) {
    size_t size = rest->size < KMP_WIRE_LENGTH_SIZE ? 0 : get_le(rest->data, KMP_WIRE_LENGTH_SIZE);
    if (size == 0 || size > rest->size - KMP_WIRE_LENGTH_SIZE)
        return (struct bytes){0};
    struct bytes pattern = {rest->data + KMP_WIRE_LENGTH_SIZE, size};
    *rest = bytes_after(*rest, KMP_WIRE_LENGTH_SIZE + size);
    return pattern;
}

const char *set_payload_check(const struct set_header *header, const uint8_t *payload) {
    uint8_t digest[KMP_DIGEST_SIZE];
    kmp_digest(payload, header->payload_size, digest);
    if (memcmp(digest, header->digest, sizeof digest) != 0)
        return "its patterns fail their checksum";
    struct bytes rest = {payload, header->payload_size};
    uint64_t count = 0;
    while (take_pattern(&rest).size)
        count++;
    return count == header->count && rest.size == 0 ? NULL
                                                    : "its patterns do not add up to its header";
}

kmp_status set_payload_read(const struct set_header *header, const uint8_t *payload,
                            kmp_list *patterns) {
    kmp_status status = KMP_OK;
    struct bytes rest = {payload, header->payload_size};
    for (struct bytes pattern; status == KMP_OK && (pattern = take_pattern(&rest)).size;)
        status = kmp_list_add(patterns, pattern.data, pattern.size);
    return status;
}
