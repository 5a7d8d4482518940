/* format=archive. The input is cut into files, packed, perhaps packed again, and read in pieces. An
 * intact archive gives its files back. One that is damaged, or abandoned, must lose no memory. */
#include <archive.h>
#include <archive_entry.h>

#include "fuzz/unpacking.h"
#include "request/body.h"

enum { MAX_SIZE = 2048, MAX_FILES = 4, ROOM = 64 * 1024 };

struct trace {
    uint64_t texts, hash;
    bool is_in_text;
};

static bool begin(void *self, const struct text_head *head) {
    struct trace *trace = self;
    CHECK(!trace->is_in_text && head->name.size <= MAX_TEXT_NAME);
    trace->is_in_text = true;
    return true;
}

static bool push(void *self, const void *bytes, size_t size) {
    struct trace *trace = self;
    CHECK(trace->is_in_text);
    for (size_t i = 0; i < size; i++)
        trace->hash = (trace->hash ^ ((const uint8_t *)bytes)[i]) * 0x100000001B3U;
    return true;
}

static bool end(void *self) {
    struct trace *trace = self;
    CHECK(trace->is_in_text);
    trace->is_in_text = false;
    trace->hash = trace->hash * 31 + ++trace->texts;
    return true;
}

static bool read_body(struct bytes bytes, size_t piece, bool is_abandoned, struct trace *trace) {
    static const struct stage_type tracer = {.begin = begin, .push = push, .end = end};
    struct scope scope = fuzz_scope_for_unpacking();
    struct options options = {.scope = &scope, .route = FOR_MATCH};
    options.of[OPT_FORMAT] = (struct option){.given = true, .number = AS_ARCHIVE};
    struct body body = {&scope, &(struct headers){0}, &options, .first = {0}};
    struct receiver receiver = {{&tracer, trace}, body_decoding(&body), .takes_many = true};
    bool read = body_receive(&body, &receiver) && fuzz_push(body.first, bytes, piece) &&
                (is_abandoned || body_finish(&body));
    CHECK(!read || is_abandoned || !trace->is_in_text);
    body_free(&body);
    CHECK(!read || scope.memory.used == 0);
    fuzz_end(&scope, read);
    return read;
}

static struct bytes pack(const struct bytes *files, size_t count, unsigned style, uint8_t *out) {
    static const char *const formats[] = {"zip", "zip", "pax", "gnutar"};
    struct archive *archive = archive_write_new();
    size_t size = 0;
    CHECK(archive && archive_write_set_format_by_name(archive, formats[style % 4]) == ARCHIVE_OK);
    CHECK(style % 4 || archive_write_set_options(archive, "compression=store") == ARCHIVE_OK);
    CHECK(archive_write_set_bytes_per_block(archive, 0) == ARCHIVE_OK);
    CHECK(archive_write_open_memory(archive, out, ROOM, &size) == ARCHIVE_OK);
    for (size_t i = 0; i < count; i++) {
        struct archive_entry *entry = archive_entry_new();
        CHECK(entry);
        archive_entry_set_pathname(entry, "file");
        archive_entry_set_mode(entry, AE_IFREG | 0644);
        archive_entry_set_size(entry, (la_int64_t)files[i].size);
        CHECK(archive_write_header(archive, entry) == ARCHIVE_OK);
        CHECK(archive_write_data(archive, files[i].data, files[i].size) >= 0);
        archive_entry_free(entry);
    }
    CHECK(archive_write_free(archive) == ARCHIVE_OK);
    return (struct bytes){out, size};
}

/* Letters only, so that no file is itself unpacked or decoded. */
static size_t make_files(struct bytes input, uint8_t *letters, struct bytes *files,
                         struct trace *expected) {
    size_t count = 0;
    for (; count < MAX_FILES && (input.size || !count); count++) {
        struct bytes line = take_until(&input, '\n');
        for (size_t i = 0; i < line.size; i++)
            letters[i] = (uint8_t)('a' + line.data[i] % 26);
        files[count] = (struct bytes){letters, line.size};
        CHECK(begin(expected, &(struct text_head){0}) && push(expected, letters, line.size) &&
              end(expected));
        letters += line.size;
    }
    return count;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static uint8_t letters[MAX_SIZE], inner[ROOM], outer[ROOM];
    if (size < 3 || size > MAX_SIZE)
        return 0;
    struct bytes input = {data + 3, size - 3}, files[MAX_FILES];
    struct trace expected = {0}, trace = {0};
    size_t piece = 1 + 4U * data[1];
    struct bytes packed = pack(files, make_files(input, letters, files, &expected), data[0], inner);
    struct bytes body = data[0] & 16 ? pack(&packed, 1, data[0] / 4U, outer) : packed;
    CHECK(read_body(body, piece, false, &trace) && trace.hash == expected.hash);
    CHECK(read_body((struct bytes){body.data, body.size * data[2] / 256}, piece, true,
                    &(struct trace){0}));
    for (size_t at = 0; at + 3 <= input.size && at < 3 * (size_t)(data[0] / 32 + 1); at += 3)
        inner[get_le(input.data + at, 2) % packed.size] = input.data[at + 2];
    read_body(packed, piece, false, &(struct trace){0});
    read_body(input, piece, false, &(struct trace){0});
    return 0;
}
