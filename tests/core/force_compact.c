#include "core/force_compact.h"

#include "compile/layout.h"

bool force_compact;

/* Takes the place of the library's own. */
uint64_t compact_allowance(uint64_t dense_bytes) {
    return force_compact ? UINT64_MAX : usual_compact_allowance(dense_bytes);
}
