/* One stored set in one file. docs/formats.md has the layout. */
#ifndef KMPD_SETS_SET_FILE_H
#define KMPD_SETS_SET_FILE_H

#include "base/scope.h"

enum { SET_HEADER_SIZE = 72 };

struct set_header {
    bool is_base64;
    uint64_t count, payload_size;
    uint8_t digest[KMP_DIGEST_SIZE];
};

struct set_header set_header_for(const kmp_list *patterns, bool is_base64);
/* The file is these bytes, and then the list's wire form. */
void set_header_encode(const struct set_header *header, uint8_t out[SET_HEADER_SIZE]);

/* These return NULL, or else what is wrong with the file. */
const char *set_header_decode(const uint8_t in[SET_HEADER_SIZE], uint64_t file_size,
                              struct set_header *header);
const char *set_payload_check(const struct set_header *header, const uint8_t *payload);

/* Adds the patterns of a payload that passed its check. */
kmp_status set_payload_read(const struct set_header *header, const uint8_t *payload,
                            kmp_list *patterns);

#endif
