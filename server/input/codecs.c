/* zstd, xz and bzip2. What their libraries allocate is charged to the request. */
#include <bzlib.h>
#include <lzma.h>
#include <zstd.h>
#include <zstd_errors.h>

#include "base/buffer.h"
#include "input/codec.h"

static bool fault(struct transfer *transfer, const char *what) {
    transfer->fault = what;
    return false;
}

static void note_progress(struct transfer *transfer, size_t unread, size_t unused) {
    transfer->in = bytes_after(transfer->in, transfer->in.size - unread);
    transfer->produced = transfer->room - unused;
}

/* Stands before each block, to say what to refund. */
union receipt {
    size_t bytes;
    max_align_t alignment;
};

static void *allocate(void *scope, size_t count, size_t size) {
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes) ||
        __builtin_add_overflow(bytes, sizeof(union receipt), &bytes))
        return NULL;
    union receipt *receipt = scope_array(scope, bytes, 1);
    if (!receipt)
        return NULL;
    receipt->bytes = bytes;
    return receipt + 1;
}

static void release(void *scope, void *block) {
    if (!block)
        return;
    union receipt *receipt = (union receipt *)block - 1;
    scope_refund(scope, receipt->bytes);
    free(receipt);
}

/* ---- zstd ---- */

struct zstd {
    ZSTD_DCtx *context;
    struct scope *scope;
    uint64_t charged;
    bool is_in_frame;
};

static bool zstd_begin(void *state, struct scope *scope) {
    struct zstd *zstd = state;
    zstd->scope = scope;
    zstd->is_in_frame = false;
    if (zstd->context) /* the last frame may have been given up */
        ZSTD_DCtx_reset(zstd->context, ZSTD_reset_session_only);
    return zstd->context || (zstd->context = ZSTD_createDCtx()) || refuse_out_of_memory(scope);
}

static bool zstd_run(void *state, struct scope *scope, struct transfer *transfer) {
    struct zstd *zstd = state;
    struct bytes in = transfer->in;
    /* libzstd also reads formats from before 1.0, but does not tell how much memory they take. */
    if (!zstd->is_in_frame && in.data[0] != (ZSTD_MAGICNUMBER & 0xFF) &&
        (in.data[0] & 0xF0) != (ZSTD_MAGIC_SKIPPABLE_START & 0xFF))
        return fault(transfer, "no frame of today's format begins here");
    zstd->is_in_frame = true;
    ZSTD_inBuffer input = {in.data, in.size, 0};
    ZSTD_outBuffer output = {transfer->out, transfer->room, 0};
    size_t result = ZSTD_decompressStream(zstd->context, &output, &input);
    if (ZSTD_getErrorCode(result) == ZSTD_error_memory_allocation)
        return refuse_out_of_memory(scope);
    if (ZSTD_getErrorCode(result) == ZSTD_error_frameParameter_windowTooLarge)
        return refuse(
            scope, PROBLEM_TOO_LARGE,
            "The zstd body needs a window of over 128 MiB. Compress it with --long=27 or less.");
    if (ZSTD_isError(result))
        return fault(transfer, ZSTD_getErrorName(result));
    note_progress(transfer, in.size - input.pos, output.size - output.pos);
    transfer->has_ended = result == 0;
    /* The window is allocated by now, but nearly all of it is still untouched. */
    return scope_track(scope, &zstd->charged, ZSTD_sizeof_DCtx(zstd->context));
}

static void zstd_free(void *state) {
    struct zstd *zstd = state;
    ZSTD_freeDCtx(zstd->context);
    if (zstd->charged)
        scope_refund(zstd->scope, zstd->charged);
}

const struct codec zstd_codec = {"zstd",   sizeof(struct zstd), false, zstd_begin, zstd_run,
                                 zstd_free};

/* ---- xz ---- */

/* As large a window as zstd may have, and the decoder's own tables. */
#define MAX_XZ_MEMORY (129 * MIB)

struct xz {
    lzma_stream stream;
    lzma_allocator allocator;
};

static bool xz_begin(void *state, struct scope *scope) {
    struct xz *xz = state;
    xz->allocator = (lzma_allocator){allocate, release, scope};
    xz->stream.allocator = &xz->allocator;
    return lzma_stream_decoder(&xz->stream, MAX_XZ_MEMORY, 0) == LZMA_OK ||
           refuse_out_of_memory(scope);
}

static bool xz_run(void *state, struct scope *scope, struct transfer *transfer) {
    lzma_stream *stream = &((struct xz *)state)->stream;
    stream->next_in = transfer->in.data;
    stream->avail_in = transfer->in.size;
    stream->next_out = transfer->out;
    stream->avail_out = transfer->room;
    lzma_ret result = lzma_code(stream, LZMA_RUN);
    if (result == LZMA_MEM_ERROR)
        return refuse_out_of_memory(scope);
    if (result == LZMA_MEMLIMIT_ERROR)
        return refuse(
            scope, PROBLEM_TOO_LARGE,
            "The xz body needs a dictionary of over 128 MiB. Compress it with -9 or less.");
    note_progress(transfer, stream->avail_in, stream->avail_out);
    if (result != LZMA_OK && result != LZMA_STREAM_END && result != LZMA_BUF_ERROR)
        return fault(transfer,
                     result == LZMA_FORMAT_ERROR ? "no stream begins here" : "corrupt data");
    transfer->has_ended = result == LZMA_STREAM_END;
    return true;
}

static void xz_free(void *state) {
    lzma_end(&((struct xz *)state)->stream);
}

const struct codec xz_codec = {"xz", sizeof(struct xz), true, xz_begin, xz_run, xz_free};

/* ---- bzip2 ---- */

/* libbz2 cannot be reset. For each member it allocates its state, and then up to 3.6 MB for a
 * block. It gets the same two buffers every time. */
struct bzip2 {
    bz_stream stream;
    struct scope *scope;
    struct buffer buffers[2];
    size_t lent;
};

static void *bzip2_lend(void *state, int count, int size) {
    struct bzip2 *bzip2 = state;
    if (bzip2->lent == COUNT_OF(bzip2->buffers))
        return NULL;
    struct buffer *buffer = &bzip2->buffers[bzip2->lent++];
    return buffer_reserve(bzip2->scope, buffer, (size_t)count * (size_t)size, 0) ? buffer->data
                                                                                 : NULL;
}

static void bzip2_take_back(void *state, void *block) {
    (void)block;
    ((struct bzip2 *)state)->lent--;
}

static void bzip2_free(void *state) {
    struct bzip2 *bzip2 = state;
    for (size_t i = 0; i < COUNT_OF(bzip2->buffers); i++)
        buffer_free(bzip2->scope, &bzip2->buffers[i]);
}

static bool bzip2_begin(void *state, struct scope *scope) {
    struct bzip2 *bzip2 = state;
    BZ2_bzDecompressEnd(&bzip2->stream);
    bzip2->scope = scope;
    bzip2->stream = (bz_stream){.bzalloc = bzip2_lend, .bzfree = bzip2_take_back, .opaque = bzip2};
    return BZ2_bzDecompressInit(&bzip2->stream, 0, 0) == BZ_OK || refuse_out_of_memory(scope);
}

static bool bzip2_run(void *state, struct scope *scope, struct transfer *transfer) {
    bz_stream *stream = &((struct bzip2 *)state)->stream;
    stream->next_in = (char *)transfer->in.data;
    stream->avail_in = (unsigned)transfer->in.size;
    stream->next_out = (char *)transfer->out;
    stream->avail_out = (unsigned)transfer->room;
    int result = BZ2_bzDecompress(stream);
    if (result == BZ_MEM_ERROR)
        return refuse_out_of_memory(scope);
    note_progress(transfer, stream->avail_in, stream->avail_out);
    if (result != BZ_OK && result != BZ_STREAM_END)
        return fault(transfer,
                     result == BZ_DATA_ERROR_MAGIC ? "no stream begins here" : "corrupt data");
    transfer->has_ended = result == BZ_STREAM_END;
    return true;
}

const struct codec bzip2_codec = {"bzip2",   sizeof(struct bzip2), true, bzip2_begin, bzip2_run,
                                  bzip2_free};
