#include "list.h"

/* Folding and word marks lengthen a pattern, and the result must still fit in 32 bits. */
#define MAX_ENTRY_SIZE (256 * MIB)

kmp_list *kmp_list_new(void) {
    return calloc(1, sizeof(kmp_list));
}

void kmp_list_free(kmp_list *list) {
    if (!list)
        return;
    free(list->wire);
    free(list->starts);
    free(list);
}

kmp_status kmp_list_add(kmp_list *list, const void *bytes, size_t size) {
    size_t end;
    if (size > MAX_ENTRY_SIZE || list->count >= INT32_MAX ||
        __builtin_add_overflow(list->wire_size, LIST_LENGTH_SIZE + size, &end))
        return KMP_ERR_TOO_LARGE;
    uint8_t *wire = array_grow(list->wire, &list->wire_capacity, end, 1);
    if (!wire)
        return KMP_ERR_MEMORY;
    list->wire = wire;
    size_t *starts =
        array_grow(list->starts, &list->starts_capacity, list->count + 1, sizeof *starts);
    if (!starts)
        return KMP_ERR_MEMORY;
    list->starts = starts;

    put_le(wire + list->wire_size, size, LIST_LENGTH_SIZE);
    if (size)
        memcpy(wire + end - size, bytes, size);
    starts[list->count++] = end - size;
    list->wire_size = end;
    list->longest = max_u64(list->longest, size);
    return KMP_OK;
}

size_t kmp_list_count(const kmp_list *list) {
    return list->count;
}

const void *kmp_list_get(const kmp_list *list, size_t index, size_t *size) {
    *size = 0;
    if (index >= list->count)
        return NULL;
    const uint8_t *bytes = list->wire + list->starts[index];
    *size = get_le(bytes - LIST_LENGTH_SIZE, LIST_LENGTH_SIZE);
    return bytes;
}

void kmp_list_digest(const kmp_list *list, uint8_t digest[KMP_DIGEST_SIZE]) {
    kmp_digest(list->wire, list->wire_size, digest);
}
