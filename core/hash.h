/* The core's only use of libsodium. */
#ifndef KMP_HASH_H
#define KMP_HASH_H

#include "base.h"
#include "kmp.h"

bool hash_random_key(void *key, size_t size);

#endif
