/* What the libFuzzer targets share. */
#ifndef TESTS_FUZZ_H
#define TESTS_FUZZ_H

#include "check.h"
#include "http/problem.h"
#include "settings/settings.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static inline struct scope fuzz_scope(void) {
    static struct settings settings;
    static atomic_uint_least64_t memory, spool;
    CHECK(settings.listen || settings_defaults(&settings));
    CHECK(memory == 0);
    return (struct scope){
        .limits = &settings.limits, .memory.total = &memory, .spool.total = &spool};
}

/* A failure has a reason and a success has none, and the reason is fit to send. */
static inline void fuzz_end(struct scope *scope, bool succeeded) {
    uint8_t body[MAX_PROBLEM];
    CHECK(succeeded == !scope->problem);
    if (scope->problem)
        CHECK(utf8_is_valid(body, problem_body(scope->problem, scope->detail, body)));
    scope_settle(scope);
}

#endif
