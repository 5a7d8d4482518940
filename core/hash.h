/* The core's only use of libsodium. */
#ifndef KMP_HASH_H
#define KMP_HASH_H

#include "base.h"
#include "kmp.h"

enum { HASH_KEY_SIZE = 16 };

bool hash_random_key(uint8_t key[HASH_KEY_SIZE]);

/* SipHash-2-4: without the key, nobody can aim inputs at one bucket. */
uint64_t hash_keyed(const uint8_t key[HASH_KEY_SIZE], const void *bytes, size_t size);

#endif
