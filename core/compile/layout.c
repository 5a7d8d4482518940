#include "compile/layout.h"

/* Weak, so that the tests can link one that sends short lists to the compact layout. */
__attribute__((weak)) uint64_t compact_allowance(uint64_t dense_bytes) {
    return usual_compact_allowance(dense_bytes);
}
