/* Every kernel, written once. The including file defines:
 *
 *   vec, truth                  bytes, and one yes or no for each; both take &, | and ^
 *   vec_load, vec_splat
 *   vec_join                    a load of parts of 16 bytes that are still in registers
 *   vec_equal, vec_at_least     unsigned comparisons
 *   vec_min
 *   vec_high_bit
 *   vec_table, vec_lookup       a table of 16 bytes, looked up by indexes below 16
 *   truth_bits                  a bit per byte, the first byte's lowest
 *   KERNELS, HAS_SHUFFLE
 *
 * It may also define:
 *
 *   PIN                         has a vector computed here and now, into a register
 *   vec_load_near               a load at an offset below 8 that may read NEAR_REACH bytes further
 */
#include "simd/kernels.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "libkmp needs a little-endian CPU");

#ifndef PIN
#define PIN(vector) (void)0
#endif
#ifndef UNROLLED
#define UNROLLED _Pragma("GCC unroll 16")
#endif

#ifndef HAS_LOAD_NEAR
ALWAYS_INLINE vec vec_load_near(const uint8_t *bytes, unsigned offset) {
    vec loaded; /* unlike vec_load's, this load may become part of the instruction that uses it */
    memcpy(&loaded, bytes + offset, sizeof loaded);
    return loaded;
}
#endif

/* Text that comes from memory, not cache, arrives faster when it is asked for this far ahead. */
enum { PREFETCH_DISTANCE = 4096 };

/* What lies that far past a short text may not be mapped, and asking for it costs a page walk. */
ALWAYS_INLINE size_t prefetch_distance(size_t size) {
    return size > BLOCK / 2 ? PREFETCH_DISTANCE : 0;
}

#include "simd/kernels_count.h"
#include "simd/kernels_search.h"

#include "simd/kernels_sieves.h"

#include "simd/kernels_fold.h"
#include "simd/kernels_lists.h"
#include "simd/kernels_probes.h"
#include "simd/kernels_short.h"
#include "simd/kernels_states.h"
#include "simd/kernels_swap.h"

const struct kernels KERNELS = {.find_probes = find_probes,
                                .rank_probes = rank_probes,
                                .find_matching_states = find_matching_states,
                                .find_nibbles = find_nibbles,
                                .find_in_tiers = find_in_tiers,
                                .pad_text = pad_text,
                                .join_texts = join_texts,
                                .skip_ascii = skip_ascii,
                                .swap_ascii = swap_ascii,
                                .fold_cyrillic = fold_cyrillic,
                                .count_line_ends = count_line_ends,
                                .count_units = count_units,
                                .has_shuffle = HAS_SHUFFLE};
