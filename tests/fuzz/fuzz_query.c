/* Query options, base64, and the lists in headers. */
#include "base/base64.h"
#include "fuzz/fuzz.h"
#include "request/headers.h"
#include "request/options.h"

static void check_base64_round_trip(struct bytes bytes, enum base64_style style) {
    uint8_t *text = zeroed(base64_encoded_room(bytes.size), 1),
            *back = zeroed(base64_encoded_room(bytes.size), 1);
    size_t size;
    CHECK(
        base64_decode((struct bytes){text, base64_encode(bytes, style, text)}, false, back, &size));
    CHECK(size == bytes.size && memcmp(back, bytes.data, size) == 0);
    free(text);
    free(back);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    struct bytes input = {data, size};
    for (unsigned route = FOR_MATCH; route <= FOR_PUT_SET; route *= 2) {
        struct scope scope = fuzz_scope();
        struct options options = {.scope = &scope, .route = route};
        enum option_id source;
        bool read = true;
        for (struct bytes rest = input; read && rest.size;) {
            struct bytes value = take_until(&rest, '&');
            size_t whole = value.size;
            struct bytes name = take_until(&value, '=');
            read =
                options_from_query(&options, name, name.size == whole ? (struct bytes){0} : value);
        }
        read = read && options_choose(&options, OPT_PATTERN, OPT_SET, true, &source);
        CHECK(!read || options.of[OPT_CONTEXT].number <= KMP_MAX_CONTEXT);
        options_free(&options);
        fuzz_end(&scope, read);
    }
    check_base64_round_trip(input, BASE64_STANDARD);
    check_base64_round_trip(input, BASE64_URL);
    CHECK(!tag_is_listed(input, "\"a\"", true) || memchr(data, '*', size) ||
          memchr(data, 'a', size));
    CHECK(!headers_accept(&(struct headers){.accept = input}, "a/b") || memchr(data, '/', size));
    return 0;
}
