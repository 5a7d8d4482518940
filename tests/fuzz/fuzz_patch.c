/* Patches that are applied together give what they give one by one. */
#include "fuzz/fuzz.h"
#include "sets/patch.h"

enum { PATCHES = 6 };

static unsigned take(struct bytes *input, unsigned choices) {
    unsigned choice = input->size ? input->data[0] % choices : 0;
    *input = bytes_after(*input, input->size != 0);
    return choice;
}

/* Few different strings, so that they meet often. One is not UTF-8. */
static kmp_list *make_list(struct bytes *input, size_t count) {
    kmp_list *list = kmp_list_new();
    for (size_t i = 0; i < count; i++)
        CHECK(kmp_list_add(list, &"abc\xff"[take(input, 4)], 1) == KMP_OK);
    return list;
}

/* Takes the place of the contents, unless it is refused. */
static bool apply(struct patch *patch, struct set_contents *contents) {
    struct scope scope = fuzz_scope();
    struct set_contents next = {0};
    bool done = patch_apply(&scope, patch, contents, &next);
    set_contents_free(&scope, done ? contents : &next);
    if (done) {
        set_describe(&next, next.header.is_base64);
        *contents = next;
    }
    fuzz_end(&scope, done);
    return done;
}

static struct set_contents make_set(struct bytes input) {
    size_t count = take(&input, 7);
    struct set_contents contents = {.lists = {make_list(&input, count)}};
    contents.lists[SET_LABELS] = take(&input, 2) ? make_list(&input, count) : NULL;
    set_describe(&contents, false);
    return contents;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    struct bytes input = {data, size};
    struct set_contents together = make_set(input), singly = make_set(input);
    struct patch chain[PATCHES], single[PATCHES];
    bool went_singly = true;
    input = bytes_after(input, min_u64(size, 14));
    for (size_t i = 0; i < PATCHES; i++) {
        single[i] = (struct patch){.remove = make_list(&input, take(&input, 3))};
        single[i].add = make_list(&input, take(&input, 4));
        if (take(&input, 2))
            single[i].labels = make_list(&input, kmp_list_count(single[i].add));
        chain[i] = single[i];
        chain[i].next = i + 1 < PATCHES ? &chain[i + 1] : NULL;
        went_singly = went_singly && apply(&single[i], &singly);
    }
    CHECK(apply(chain, &together) == went_singly);
    CHECK(!went_singly || set_is_same(&together.header, &singly.header));
    for (size_t i = 0; i < PATCHES; i++) {
        CHECK(!went_singly ||
              (chain[i].added == single[i].added && chain[i].removed == single[i].removed &&
               chain[i].size == single[i].size));
        kmp_list_free(chain[i].remove);
        kmp_list_free(chain[i].add);
        kmp_list_free(chain[i].labels);
    }
    struct scope scope = fuzz_scope();
    set_contents_free(&scope, &together);
    set_contents_free(&scope, &singly);
    return 0;
}
