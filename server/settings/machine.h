/* What this process may use of the machine: its cores, its cgroup's limits, and home folders. */
#ifndef KMPD_SETTINGS_MACHINE_H
#define KMPD_SETTINGS_MACHINE_H

#include "base.h"

struct allowance {
    uint64_t cores;  /* a part of one counts as a whole */
    uint64_t memory; /* UINT64_MAX if there is no limit */
};

struct allowance machine_allowance(void);

/* Writes `~/x` or `~user/x` out in full. False if that home is not known, or `room` is too small.
 */
bool expand_home(const char *path, char *out, size_t room);

#endif
