#include "hash.h"

#include <sodium.h>

/* Stored sets and cursors depend on this choice of hash. */
void kmp_digest(const void *bytes, size_t size, uint8_t digest[KMP_DIGEST_SIZE]) {
    /* Fails only for digest or key sizes out of range. */
    (void)crypto_generichash_blake2b(digest, KMP_DIGEST_SIZE, bytes, size, NULL, 0);
}

bool hash_random_key(void *key, size_t size) {
    if (sodium_init() < 0)
        return false;
    randombytes_buf(key, size);
    return true;
}
