#include "kmp.h"

const char *kmp_status_text(kmp_status status) {
    switch (status) {
    case KMP_OK:
        return "success";
    case KMP_ERR_MEMORY:
        return "out of memory";
    case KMP_ERR_ARGUMENT:
        return "an empty list or pattern, a bad option, or a call out of order";
    case KMP_ERR_TOO_LARGE:
        return "too large to index";
    case KMP_ERR_REFUSED:
        return "the automaton's size was refused";
    case KMP_ERR_STOPPED:
        return "stopped by a callback";
    case KMP_ERR_CURSOR_DAMAGED:
        return "the cursor is damaged";
    case KMP_ERR_CURSOR_FOREIGN:
        return "the cursor was made for other patterns or options";
    case KMP_ERR_CURSOR_VERSION:
        return "the cursor was made by a later release";
    case KMP_ERR_CURSOR_STALE:
        return "the cursor was made before a named list changed";
    case KMP_ERR_TOO_DENSE:
        return "too many occurrences per byte had to be judged one by one";
    }
    return "unknown status";
}
