/* The JSON formats' reader and editor. The input's first bytes choose the layout, the pointers and
 * the size of the pieces. */
#include "fuzz/fuzz.h"
#include "json/check.h"
#include "json/editor.h"
#include "json/join_key.h"
#include "json/values.h"

/* It masks each `a`, or with `masks` false only goes through the text. */
struct masker {
    struct scope scope;
    struct json_values values;
    struct json_editor editor;
    struct buffer out, texts;
    const uint8_t *copied, *end;
    bool masks;
};

static bool write_out(void *self, const void *bytes, size_t size) {
    struct masker *masker = self;
    return buffer_append(&masker->scope, &masker->out, bytes, size, SIZE_MAX);
}

static void enter(void *self, struct bytes span) {
    struct masker *masker = self;
    masker->copied = span.data;
    masker->end = span.data + span.size;
}

static bool leave(void *self, struct bytes span) {
    const struct masker *masker = self;
    return write_out(self, masker->copied, (size_t)(span.data + span.size - masker->copied));
}

static bool take_one(void *self, const struct json_value *value, struct bytes text) {
    static const kmp_rewrite mask = {"\"", .before_size = 1};
    struct masker *masker = self;
    struct json_editor *editor = &masker->editor;
    struct source_part part = {value->source, value->has_escapes, .out = {write_out, self}};
    CHECK(buffer_append(&masker->scope, &masker->texts, text.data, text.size, SIZE_MAX) &&
          buffer_append(&masker->scope, &masker->texts, "|", value->ends, SIZE_MAX));
    if (value->kind == VALUE_STRING && masker->values.reader.trail.join != NO_JOIN &&
        !masker->values.taker.take_batch)
        CHECK(join_key_at(&masker->values.reader.trail, masker->end).count <= 2);
    if (text.size == 0 || !leave(self, (struct bytes){value->source.data, 0}))
        return true;
    masker->copied = value->source.data + value->source.size;
    editor->insertion = value->kind == VALUE_PLAIN_LINE ? INTO_TEXT : INTO_STRING;
    json_editor_add(editor, &part);
    for (size_t i = 0; i < text.size; i++)
        CHECK(masker->masks && (text.data[i] == 'a' || text.data[i] == 0x82)
                  ? json_editor_open(editor, &mask, true) && json_editor_cover(editor, 1) &&
                        json_editor_close(editor)
                  : json_editor_pass(editor, 1));
    CHECK(part.is_done && !editor->first && editor->ahead == 0);
    return true;
}

static bool take_batch(void *self, struct value_batch batch) {
    for (size_t i = 0; i < batch.count; i++)
        take_one(self, &batch.values[i], (struct bytes){batch.texts[i].bytes, batch.texts[i].size});
    return true;
}

static bool push(void *values, const void *bytes, size_t size) {
    return json_values_push(values, (struct bytes){bytes, size});
}

static kmp_list *pointers_for(bool are_wanted, const char *first, const char *second) {
    kmp_list *list = are_wanted ? kmp_list_new() : NULL;
    CHECK(!list || (kmp_list_add(list, first, strlen(first)) == KMP_OK &&
                    kmp_list_add(list, second, strlen(second)) == KMP_OK));
    return list;
}

/* Pieces of one byte go without batches. */
static bool run(struct masker *masker, uint8_t choices, struct bytes body, size_t piece) {
    enum json_layout layout = choices % 3;
    kmp_list *paths = pointers_for(choices & 4, "/a/*", "/1"),
             *joins = pointers_for(choices & 8 && layout != LAYOUT_ONE_VALUE, "/*/a", "/*/*");
    struct value_taker taker = {masker,   enter,     leave, piece > 1 ? take_batch : NULL,
                                take_one, piece == 1};
    masker->editor.scope = &masker->scope;
    CHECK(json_values_open(&masker->values, &masker->scope, layout, paths, joins, taker));
    json_values_begin(&masker->values);
    bool succeeded = fuzz_push((struct sink){push, &masker->values}, body, piece) &&
                     json_values_end(&masker->values);
    json_values_close(&masker->values);
    json_editor_free(&masker->editor);
    kmp_list_free(paths);
    kmp_list_free(joins);
    fuzz_end(&masker->scope, succeeded);
    return succeeded;
}

static bool holds(const struct buffer *buffer, struct bytes bytes) {
    return buffer->size == bytes.size &&
           (!bytes.size || !memcmp(buffer->data, bytes.data, bytes.size));
}

static struct bytes bytes_in(const struct buffer *buffer) {
    return (struct bytes){buffer->data, buffer->size};
}

/* The check of request bodies is written apart from the reader, and stricter only about Unicode. */
static void compare_with_check(struct bytes body) {
    uint8_t *copy = malloc(body.size + 1);
    CHECK(copy);
    const char *fault = json_check(copy, put_bytes(copy, body), MAX_JSON_NESTING).fault;
    CHECK(json_is_valid(body) ? !fault || strstr(fault, "UTF-8") || strstr(fault, "surrogate")
                              : fault != NULL);
    free(copy);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size < 2)
        return 0;
    struct bytes body = {data + 2, size - 2};
    struct masker whole = {fuzz_scope(), .masks = true}, cut = whole, bytewise = whole;
    bytewise.masks = false;
    bool succeeded = run(&whole, data[0], body, 4096);
    CHECK(run(&cut, data[0], body, 2U + data[1]) == succeeded &&
          run(&bytewise, data[0], body, 1) == succeeded);
    CHECK(strcmp(whole.scope.detail, bytewise.scope.detail) == 0);
    CHECK(!succeeded || (holds(&bytewise.out, body) && holds(&cut.out, bytes_in(&whole.out)) &&
                         holds(&bytewise.texts, bytes_in(&whole.texts))));
    if (data[0] % 3 == LAYOUT_ONE_VALUE && json_is_valid(body))
        CHECK(succeeded && json_is_valid(bytes_in(&whole.out)) &&
              (!utf8_is_valid(body.data, body.size) ||
               utf8_is_valid(whole.out.data, whole.out.size)));
    compare_with_check(body);
    const struct masker *all[] = {&whole, &cut, &bytewise};
    for (size_t i = 0; i < COUNT_OF(all); i++) {
        free(all[i]->out.data);
        free(all[i]->texts.data);
    }
    return 0;
}
