/* Makes the Nth allocation fail, in programs linked with --wrap for the allocators. */
#ifndef TESTS_FAILING_ALLOCATOR_H
#define TESTS_FAILING_ALLOCATOR_H

#include <stdatomic.h>

/* Counts down with each allocation, and the one that takes it to 0 fails. If the environment names
 * a file in TEST_COUNTDOWN, it lives there, so that another process can set it. */
extern atomic_long *allocation_countdown;

#endif
