/* The settings that bound a request. settings/table.c describes each. */
#ifndef KMPD_BASE_LIMITS_H
#define KMPD_BASE_LIMITS_H

#include <stdint.h>

struct limits {
    uint64_t max_body, max_list, max_json_depth, max_analyze, max_pattern, max_patterns;
    uint64_t max_automaton, max_answer, unpack_free, max_unpack_ratio;
    uint64_t max_memory, max_spool;
    char *spool_dir;
};

#endif
