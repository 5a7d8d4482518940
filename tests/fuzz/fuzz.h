/* What the libFuzzer targets share. */
#ifndef TESTS_FUZZ_H
#define TESTS_FUZZ_H

#include "base/sink.h"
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

static inline bool fuzz_push(struct sink sink, struct bytes bytes, size_t piece) {
    for (size_t at = 0; at < bytes.size; at += piece)
        if (!sink.push(sink.self, bytes.data + at, min_u64(piece, bytes.size - at)))
            return false;
    return true;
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
