/* Whatever passes the pre-check, cJSON must read to its end. */
#include "fuzz/fuzz.h"
#include "input/options.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    for (unsigned route = FOR_MATCH; route <= FOR_PUT_SET; route *= 2) {
        struct scope scope = fuzz_scope();
        struct options options = {.scope = &scope, .route = route};
        struct buffer body = {0};
        CHECK(buffer_append(&scope, &body, data, size, size));
        bool read = options_from_json(&options, &body);
        CHECK(scope.problem != PROBLEM_BUSY);
        CHECK(!options.tree || utf8_is_valid(data, size));
        CHECK(!read ||
              utf8_is_valid(options.of[OPT_TEXT].text.data, options.of[OPT_TEXT].text.size));
        options_free(&options);
        fuzz_end(&scope, read);
    }
    return 0;
}
