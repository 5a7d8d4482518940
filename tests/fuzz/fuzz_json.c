/* Whatever passes the pre-check, cJSON must read to its end. */
#include "base/buffer.h"
#include "fuzz/fuzz.h"
#include "request/options.h"

/* A long string is unescaped by us, and a short one by cJSON. Padding the body makes it short. */
static void compare_both_readers(const uint8_t *data, size_t size) {
    struct scope scope = fuzz_scope();
    struct json_tree trees[2] = {0};
    for (size_t i = 0; i < 2; i++) {
        struct buffer body = {0};
        CHECK(buffer_append(&scope, &body, "\"", 1, 0) &&
              buffer_append(&scope, &body, data, size, 0) &&
              buffer_append(&scope, &body, "\"", 1, 0));
        while (body.size < i * 3 * size)
            CHECK(buffer_append(&scope, &body, " ", 1, SIZE_MAX));
        json_tree_parse(&trees[i], &scope, &body, "");
    }
    if (!scope.problem) {
        struct bytes ours = json_tree_string(&trees[0], trees[0].root->valuestring);
        struct bytes theirs = json_tree_string(&trees[1], trees[1].root->valuestring);
        CHECK(!trees[1].lifted && ours.size == theirs.size &&
              memcmp(ours.data, theirs.data, ours.size) == 0);
    }
    json_tree_free(&trees[0]);
    json_tree_free(&trees[1]);
    scope_settle(&scope);
}

/* The same for the entries of a list. */
static void compare_both_lists(const uint8_t *data, size_t size) {
    struct scope scope = fuzz_scope();
    struct options options[2] = {{&scope, FOR_MATCH, .json = {0}},
                                 {&scope, FOR_MATCH, .json = {0}}};
    for (size_t i = 0; i < 2; i++) {
        struct buffer body = {0};
        CHECK(buffer_append(&scope, &body, "{\"texts\":[\"\",\"", 14, 0) &&
              buffer_append(&scope, &body, data, size, 0) &&
              buffer_append(&scope, &body, "\"]}", 3, 0));
        while (body.size < i * 3 * size)
            CHECK(buffer_append(&scope, &body, " ", 1, SIZE_MAX));
        options_from_json(&options[i], &body);
    }
    for (bool has_more = !scope.problem; has_more;) {
        struct bytes ours = bytes_of(""), theirs = ours;
        has_more = json_strings_next(&options[0].texts, &ours);
        CHECK(json_strings_next(&options[1].texts, &theirs) == has_more &&
              ours.size == theirs.size && memcmp(ours.data, theirs.data, ours.size) == 0);
    }
    options_free(&options[0]);
    options_free(&options[1]);
    scope_settle(&scope);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    compare_both_readers(data, size);
    compare_both_lists(data, size);
    for (unsigned route = FOR_MATCH; route <= FOR_PUT_SET; route *= 2) {
        struct scope scope = fuzz_scope();
        struct options options = {.scope = &scope, .route = route};
        struct buffer body = {0};
        CHECK(buffer_append(&scope, &body, data, size, size));
        bool read = options_from_json(&options, &body);
        CHECK(scope.problem != PROBLEM_BUSY);
        CHECK(!options.json.root || utf8_is_valid(data, size));
        CHECK(!read ||
              utf8_is_valid(options.of[OPT_TEXT].text.data, options.of[OPT_TEXT].text.size));
        options_free(&options);
        fuzz_end(&scope, read);
    }
    return 0;
}
