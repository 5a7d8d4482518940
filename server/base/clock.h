#ifndef KMPD_BASE_CLOCK_H
#define KMPD_BASE_CLOCK_H

#include <stdint.h>
#include <time.h>

#define MICROS_PER_MILLI ((uint64_t)1000)
#define MICROS_PER_SECOND ((uint64_t)1000000)

static inline uint64_t micros_of(clockid_t clock) {
    struct timespec time;
    clock_gettime(clock, &time);
    return (uint64_t)time.tv_sec * MICROS_PER_SECOND + (uint64_t)time.tv_nsec / 1000;
}

static inline uint64_t now_micros(void) {
    return micros_of(CLOCK_MONOTONIC);
}

#endif
