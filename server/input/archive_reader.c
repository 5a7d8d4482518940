#include "input/archive_reader.h"

#include <archive.h>
#include <archive_entry.h>
#include <locale.h>
#include <pthread.h>

#include "diagnosis/tar_header.h"
#include "work/fiber.h"

/* libarchive takes no allocator, so its memory is charged by these estimates. */
enum {
    READER_BYTES = 640 * 1024,  /* its buffers, zlib's window, and the stack */
    BYTES_PER_HEADER_BYTE = 16, /* at worst, for the map of a sparse file */
    BZIP2_BYTES = 4 * 1024 * 1024,
    MAX_HEADER = 256 * 1024
};

/* The methods of zip that are read, as archive_format_name ends. A dictionary takes memory only as
 * it fills, and libarchive does not tell how large one is. */
static const struct method {
    const char *name;
    uint64_t most_memory;
    bool needs_size;    /* libarchive cannot find its end if the size comes only after it */
    bool stops_at_size; /* libarchive fails if its end marker comes in a piece of its own */
} methods[] = {{"(uncompressed)", .most_memory = 0},
               {"(deflation)", .most_memory = 0},
               {"(bzip)", BZIP2_BYTES, .needs_size = true},
               {"(zstd)", 128 * MIB, .needs_size = true},
               {"(xz)", UINT64_MAX, .needs_size = true},
               {"(lzma)", UINT64_MAX, .needs_size = true, .stops_at_size = true}};

struct archive_reader {
    struct scope *scope;
    struct archive *archive;
    struct fiber *fiber;
    struct archive_event event;
    struct bytes input;
    bool is_zip, has_input, has_returned, is_abandoned, is_in_header;
    uint64_t supplied, header_start; /* offsets in the archive */
    uint64_t charged;                /* beyond READER_BYTES */
};

bool refuse_archive(struct scope *scope, bool is_zip, const char *fault) {
    return refuse(scope, PROBLEM_REQUEST,
                  "The %s archive is cut short or corrupt (%s). Send the whole of it, or pack it "
                  "again.",
                  is_zip ? "zip" : "tar", fault);
}

/* ---- On the library's stack. Nothing here may pace. ---- */

static bool tell(struct archive_reader *reader, struct archive_event event) {
    reader->event = event;
    if (!reader->is_abandoned)
        fiber_yield(reader->fiber);
    return !reader->is_abandoned;
}

static bool fail(struct archive_reader *reader) {
    if (reader->is_abandoned)
        return false;
    if (archive_errno(reader->archive) == ENOMEM)
        return refuse_out_of_memory(reader->scope);
    const char *words = archive_error_string(reader->archive);
    struct bytes fault = trim(bytes_of(words ? words : "its end is missing"));
    return refuse_archive(reader->scope, reader->is_zip, show(fault).text);
}

static uint64_t position(const struct archive_reader *reader) {
    return (uint64_t)archive_filter_bytes(reader->archive, 0);
}

/* The library keeps all of a header in memory, but not what it passes on the way to one: padding,
 * and in a zip anything at all. */
static bool allows_header(struct archive_reader *reader) {
    if (reader->is_zip || bytes_are_zeros(reader->input))
        reader->header_start = position(reader);
    uint64_t size = reader->supplied - reader->header_start;
    return size <= MAX_HEADER
               ? scope_track(reader->scope, &reader->charged, size * BYTES_PER_HEADER_BYTE)
               : refuse(reader->scope, PROBLEM_TOO_LARGE,
                        "A header in the archive has more than %d bytes. Pack it without long "
                        "names, attributes and maps of sparse files.",
                        MAX_HEADER);
}

static la_ssize_t read_input(struct archive *archive, void *self, const void **bytes) {
    struct archive_reader *reader = self;
    (void)archive;
    if (!reader->has_input &&
        (reader->is_abandoned || (reader->is_in_header && !allows_header(reader)) ||
         !tell(reader, (struct archive_event){.kind = NEEDS_INPUT})))
        return ARCHIVE_FATAL;
    reader->has_input = reader->input.size == 0; /* the end stays the end */
    reader->supplied += reader->input.size;
    *bytes = reader->input.data;
    return (la_ssize_t)reader->input.size;
}

/* NULL if the entry's data cannot be read. */
static const struct method *method_of(const struct archive_reader *reader,
                                      struct archive_entry *entry) {
    if (!reader->is_zip)
        return methods;
    for (const struct method *method = methods; method < methods + COUNT_OF(methods); method++)
        if (strstr(archive_format_name(reader->archive), method->name))
            return !method->needs_size || archive_entry_size_is_set(entry) ? method : NULL;
    return NULL;
}

static bool read_data(struct archive_reader *reader, struct archive_entry *entry,
                      const struct method *method) {
    for (uint64_t done = 0;;) {
        const void *bytes = NULL;
        size_t size = 0;
        la_int64_t offset = 0;
        int status = method->stops_at_size && done >= (uint64_t)archive_entry_size(entry)
                         ? ARCHIVE_EOF
                         : archive_read_data_block(reader->archive, &bytes, &size, &offset);
        if (status == ARCHIVE_EOF) {
            /* The library checks nothing of a file whose compressed size is 0. */
            if (reader->is_zip && done == 0 && archive_entry_size(entry) > 0)
                return refuse_archive(reader->scope, true, "a file's data is missing");
            uint64_t whole = reader->is_zip ? 0 : (uint64_t)archive_entry_size(entry);
            return tell(reader,
                        (struct archive_event){FILE_ENDS, .hole = minus_or_zero(whole, done)});
        }
        if (status != ARCHIVE_OK) /* a wrong checksum is a mere warning to the library */
            return fail(reader);
        if (size == 0)
            continue;
        struct archive_event event = {FILE_GOES_ON,
                                      {bytes, size},
                                      .hole = minus_or_zero((uint64_t)offset, done),
                                      .is_unchecked = method->stops_at_size};
        done += event.hole + size;
        uint64_t memory = method->most_memory <= BZIP2_BYTES ? method->most_memory
                                                             : min_u64(done, method->most_memory);
        if (!scope_track(reader->scope, &reader->charged, memory) || !tell(reader, event))
            return false;
    }
}

static bool read_entry(struct archive_reader *reader, struct archive_entry *entry) {
    bool is_link = archive_entry_hardlink(entry) && archive_entry_size(entry) == 0;
    if (archive_entry_filetype(entry) != AE_IFREG || is_link)
        return tell(reader, (struct archive_event){.kind = OTHER_ENTRY});
    const char *path = archive_entry_pathname(entry);
    if (!tell(reader, (struct archive_event){FILE_BEGINS, .bytes = bytes_of(path ? path : "?"),
                                             .offset = position(reader)}))
        return false;
    const struct method *method = method_of(reader, entry);
    const char *obstacle = archive_entry_is_encrypted(entry) ? "is encrypted"
                           : method                          ? NULL
                                    : "is compressed by a method that cannot be read here";
    return obstacle ? tell(reader, (struct archive_event){FILE_ENDS, .obstacle = obstacle})
                    : read_data(reader, entry, method);
}

/* To the library, a tar may end after any entry. Only its block of zeros shows that it is whole. */
static bool read_entries(struct archive_reader *reader) {
    for (struct archive_entry *entry;;) {
        uint64_t start = reader->header_start = position(reader);
        reader->is_in_header = true;
        int status = archive_read_next_header(reader->archive, &entry);
        reader->is_in_header = false;
        if (status == ARCHIVE_EOF)
            return reader->is_zip || position(reader) - start >= TAR_BLOCK ||
                   refuse_archive(reader->scope, false, "its end is missing");
        if (status != ARCHIVE_OK && status != ARCHIVE_WARN) /* as of a name that is not UTF-8 */
            return fail(reader);
        if (!read_entry(reader, entry))
            return false;
        /* An encrypted file of unknown size cannot be skipped. The next header is then sought. */
        if (archive_read_data_skip(reader->archive) == ARCHIVE_FATAL)
            return fail(reader);
    }
}

static void read_archive(void *self) {
    struct archive_reader *reader = self;
    if (archive_read_open(reader->archive, reader, NULL, read_input, NULL) == ARCHIVE_OK
            ? read_entries(reader)
            : fail(reader))
        reader->event = (struct archive_event){.kind = ARCHIVE_ENDS};
}

/* ---- On the caller's stack ---- */

static locale_t utf8_locale;

static void load_locale(void) {
    utf8_locale = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
}

/* libarchive gives names in the thread's locale, and in plain C it has none beyond ASCII. */
static void resume(struct archive_reader *reader) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, load_locale);
    locale_t before = uselocale(utf8_locale);
    reader->has_returned = fiber_resume(reader->fiber);
    uselocale(before);
}

/* Tars that were joined with cat are all read. */
static bool choose_format(struct archive *archive, bool is_zip) {
    return is_zip
               ? archive_read_support_format_zip_streamable(archive) == ARCHIVE_OK
               : archive_read_support_format_tar(archive) == ARCHIVE_OK &&
                     archive_read_set_options(archive, "read_concatenated_archives") == ARCHIVE_OK;
}

struct archive_reader *archive_reader_new(struct scope *scope, bool is_zip) {
    struct archive_reader *reader =
        scope_charge(scope, READER_BYTES) ? scope_array(scope, 1, sizeof *reader) : NULL;
    if (!reader)
        return NULL;
    *reader = (struct archive_reader){scope, archive_read_new(), .is_zip = is_zip};
    if (reader->archive && choose_format(reader->archive, is_zip) &&
        (reader->fiber = fiber_new(read_archive, reader)))
        return reader;
    archive_reader_free(reader);
    refuse_out_of_memory(scope);
    return NULL;
}

void archive_reader_supply(struct archive_reader *reader, struct bytes piece) {
    reader->input = piece;
    reader->has_input = true;
}

bool archive_reader_next(struct archive_reader *reader, struct archive_event *event) {
    resume(reader);
    *event = reader->event;
    return !reader->scope->problem;
}

void archive_reader_free(struct archive_reader *reader) {
    if (!reader)
        return;
    reader->is_abandoned = true;
    reader->has_input = false;
    if (reader->fiber) {
        if (!reader->has_returned) /* its reads now fail, so the library unwinds */
            resume(reader);
        fiber_free(reader->fiber);
    }
    archive_read_free(reader->archive);
    scope_refund(reader->scope, sizeof *reader + READER_BYTES + reader->charged);
    free(reader);
}
