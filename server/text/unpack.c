#include "text/unpack.h"

#define ZLIB_CONST
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include "work/pace.h"

enum { OUTPUT_SIZE = 64 * 1024, GZIP_STATE_BYTES = 48 * 1024, GZIP_WRAPPER = 16 };

struct unpacker {
    struct scope *scope;
    struct sink next;
    const char *name;
    z_stream gzip;
    ZSTD_DCtx *zstd; /* NULL for gzip */
    uint64_t taken, produced, charged;
    bool at_boundary; /* after a whole member or frame */
};

/* One call of a library: how much it read and wrote. */
struct progress {
    size_t taken, produced;
};

bool unpacker_open(struct scope *scope, struct bytes coding, struct sink next,
                   struct unpacker **unpacker) {
    bool is_zstd = bytes_equal_any_case(coding, "zstd");
    if (coding.size == 0 || bytes_equal_any_case(coding, "identity"))
        return true;
    if (!is_zstd && !bytes_equal_any_case(coding, "gzip") &&
        !bytes_equal_any_case(coding, "x-gzip"))
        return refuse(
            scope, PROBLEM_MEDIA_TYPE,
            "Content-Encoding `%s` is not supported. Send gzip or zstd, once, or a plain body.",
            show(coding).text);
    struct unpacker *opened = *unpacker = scope_array(scope, 1, sizeof *opened);
    if (!opened)
        return false;
    *opened = (struct unpacker){.scope = scope, .next = next, .name = is_zstd ? "zstd" : "gzip"};
    bool ready = is_zstd ? (opened->zstd = ZSTD_createDCtx()) != NULL
                         : inflateInit2(&opened->gzip, MAX_WBITS + GZIP_WRAPPER) == Z_OK;
    return ready ? scope_charge(scope, GZIP_STATE_BYTES) : refuse_out_of_memory(scope);
}

void unpacker_free(struct unpacker *unpacker) {
    if (!unpacker)
        return;
    inflateEnd(&unpacker->gzip);
    ZSTD_freeDCtx(unpacker->zstd);
    free(unpacker);
}

static bool refuse_corrupt(const struct unpacker *unpacker, const char *reason) {
    return refuse(unpacker->scope, PROBLEM_REQUEST,
                  "The body is not valid %s (%s). Compress it again, or drop Content-Encoding if "
                  "it is plain.",
                  unpacker->name, reason ? reason : "corrupt data");
}

static bool run_gzip(struct unpacker *unpacker, struct bytes in, uint8_t *out,
                     struct progress *progress) {
    z_stream *gzip = &unpacker->gzip;
    /* Zeros may pad a file after its last member, as on tape. */
    while (unpacker->at_boundary && progress->taken < in.size && in.data[progress->taken] == 0)
        progress->taken++;
    if (unpacker->at_boundary && (progress->taken || in.size == 0))
        return true;
    uInt offered = (uInt)min_u64(in.size, MIB);
    gzip->next_in = in.data;
    gzip->avail_in = offered;
    gzip->next_out = out;
    gzip->avail_out = OUTPUT_SIZE;
    int result = inflate(gzip, Z_NO_FLUSH);
    *progress = (struct progress){offered - gzip->avail_in, OUTPUT_SIZE - gzip->avail_out};
    unpacker->at_boundary = result == Z_STREAM_END;
    if (unpacker->at_boundary)
        result = inflateReset(gzip);
    if (result == Z_MEM_ERROR)
        return refuse_out_of_memory(unpacker->scope);
    return result == Z_OK || result == Z_BUF_ERROR || refuse_corrupt(unpacker, gzip->msg);
}

static bool run_zstd(struct unpacker *unpacker, struct bytes in, uint8_t *out,
                     struct progress *progress) {
    /* libzstd also reads formats from before 1.0, but does not tell how much memory they take. */
    bool is_frame = in.size && (in.data[0] == (ZSTD_MAGICNUMBER & 0xFF) ||
                                (in.data[0] & 0xF0) == (ZSTD_MAGIC_SKIPPABLE_START & 0xFF));
    if (in.size && (unpacker->at_boundary || unpacker->taken == 0) && !is_frame)
        return refuse_corrupt(unpacker, "no frame of today's format begins here");
    ZSTD_inBuffer input = {in.data, in.size, 0};
    ZSTD_outBuffer output = {out, OUTPUT_SIZE, 0};
    size_t result = ZSTD_decompressStream(unpacker->zstd, &output, &input);
    if (ZSTD_getErrorCode(result) == ZSTD_error_memory_allocation)
        return refuse_out_of_memory(unpacker->scope);
    if (ZSTD_getErrorCode(result) == ZSTD_error_frameParameter_windowTooLarge)
        return refuse(
            unpacker->scope, PROBLEM_TOO_LARGE,
            "The zstd body needs a window of over 128 MiB. Compress it with --long=27 or less.");
    if (ZSTD_isError(result))
        return refuse_corrupt(unpacker, ZSTD_getErrorName(result));
    *progress = (struct progress){input.pos, output.pos};
    if (input.pos || output.pos)
        unpacker->at_boundary = result == 0;
    /* The window is allocated by now, but nearly all of it is still untouched. */
    return scope_track(unpacker->scope, &unpacker->charged, ZSTD_sizeof_DCtx(unpacker->zstd));
}

static bool stays_within_ratio(const struct unpacker *unpacker) {
    const struct limits *limits = unpacker->scope->limits;
    return unpacker->produced <= limits->unpack_free ||
           unpacker->produced / limits->max_unpack_ratio <= unpacker->taken ||
           refuse(unpacker->scope, PROBLEM_TOO_LARGE,
                  "The %s body unpacks to more than %lu times its size. Send it uncompressed, or "
                  "raise max-unpack-ratio.",
                  unpacker->name, limits->max_unpack_ratio);
}

bool unpacker_push(void *self, const void *bytes, size_t size) {
    struct unpacker *unpacker = self;
    struct bytes packed = {bytes, size};
    uint8_t out[OUTPUT_SIZE];
    for (bool has_more = size > 0; has_more;) {
        struct progress progress = {0};
        if (!(unpacker->zstd ? run_zstd : run_gzip)(unpacker, packed, out, &progress))
            return false;
        packed = bytes_after(packed, progress.taken);
        has_more = packed.size || progress.produced == OUTPUT_SIZE;
        unpacker->taken += progress.taken;
        unpacker->produced += progress.produced;
        if (!stays_within_ratio(unpacker) || !pace(unpacker->scope) ||
            !unpacker->next.push(unpacker->next.self, out, progress.produced))
            return false;
    }
    return true;
}

bool unpacker_finish(const struct unpacker *unpacker) {
    return unpacker->at_boundary ||
           refuse(unpacker->scope, PROBLEM_REQUEST,
                  "The %s body is cut short after %lu bytes. Send the whole of it.", unpacker->name,
                  unpacker->taken);
}
