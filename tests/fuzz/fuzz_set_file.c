/* Set files as they are, and with checksums made right, so that what lies behind them is reached.
 */
#include "fuzz/fuzz.h"
#include "list.h"
#include "sets/set_file.h"

static void read_set(const uint8_t *head, struct bytes payload) {
    struct set_header header;
    if (set_header_decode(head, SET_HEADER_SIZE + payload.size, &header) ||
        set_payload_check(&header, payload.data))
        return;
    kmp_list *patterns = kmp_list_new();
    CHECK(set_payload_read(&header, payload.data, patterns) == KMP_OK);
    CHECK(patterns->count == header.count && patterns->wire_size == payload.size);
    CHECK(memcmp(patterns->wire, payload.data, payload.size) == 0);
    kmp_list_free(patterns);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size >= SET_HEADER_SIZE)
        read_set(data, (struct bytes){data + SET_HEADER_SIZE, size - SET_HEADER_SIZE});
    if (size == 0)
        return 0;
    struct bytes payload = {data + 1, size - 1};
    struct set_header header = {.count = data[0], .payload_size = payload.size};
    uint8_t head[SET_HEADER_SIZE];
    kmp_digest(payload.data, payload.size, header.digest);
    set_header_encode(&header, head);
    read_set(head, payload);
    return 0;
}
