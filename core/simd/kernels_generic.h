/* Every kernel, written once. The including file defines:
 *
 *   vec, truth                  bytes, and one yes or no for each; both take &, | and ^
 *   vec_load, vec_splat
 *   vec_equal, vec_at_least     unsigned comparisons
 *   vec_min
 *   vec_high_bit
 *   vec_table, vec_lookup       a table of 16 bytes, looked up by indexes below 16
 *   truth_bits                  a bit per byte, the first byte's lowest
 *   KERNELS, HAS_SHUFFLE
 */
#include "simd/kernels.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "libkmp needs a little-endian CPU");

#ifndef UNROLLED
#define UNROLLED _Pragma("GCC unroll 16")
#endif

/* Text that comes from memory, not cache, arrives faster when it is asked for this far ahead. */
enum { PREFETCH_DISTANCE = 4096 };

ALWAYS_INLINE void prefetch_ahead(const uint8_t *text) {
    __builtin_prefetch(text + PREFETCH_DISTANCE);
}

#include "simd/kernels_count.h"
#include "simd/kernels_search.h"

#include "simd/kernels_sieves.h"

#include "simd/kernels_lists.h"
#include "simd/kernels_probes.h"
#include "simd/kernels_states.h"

const struct kernels KERNELS = {.find_probes = find_probes,
                                .rank_probes = rank_probes,
                                .find_matching_states = find_matching_states,
                                .find_nibbles = find_nibbles,
                                .find_in_tiers = find_in_tiers,
                                .skip_ascii = skip_ascii,
                                .count_line_ends = count_line_ends,
                                .count_units = count_units,
                                .has_shuffle = HAS_SHUFFLE};
