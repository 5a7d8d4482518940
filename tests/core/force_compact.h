#ifndef TESTS_FORCE_COMPACT_H
#define TESTS_FORCE_COMPACT_H

#include <stdbool.h>

/* While it is set, even short lists are compiled to the compact layout. */
extern bool force_compact;

#endif
