#include "input/unpack.h"

#include "diagnosis/signatures.h"
#include "work/pace.h"

/* ISA-L copies up to 96 KiB of history in each call, so a call should produce much more. */
#define OUTPUT_SIZE (256 * KIB)

struct unpacker {
    struct scope *scope;
    struct sink next;
    struct unpacking how;
    const struct codec *codec; /* NULL while the text is plain, or not yet known to be packed */
    void *state;
    uint64_t taken;
    bool is_in_member;
    bool awaits_signature;
    uint8_t start[LONGEST_SIGNATURE];
    size_t start_size;
};

static bool use_codec(struct unpacker *unpacker, const struct codec *codec) {
    if (!(unpacker->state = scope_array(unpacker->scope, 1, codec->state_size)))
        return false;
    memset(unpacker->state, 0, codec->state_size);
    unpacker->codec = codec;
    return true;
}

static bool stays_within_ratio(const struct unpacker *unpacker) {
    const struct limits *limits = unpacker->scope->limits;
    const struct unpack_totals *totals = unpacker->how.totals;
    return totals->produced <= limits->unpack_free ||
           totals->produced / limits->max_unpack_ratio <= totals->taken ||
           refuse(unpacker->scope, PROBLEM_TOO_LARGE,
                  "The %s body unpacks to more than %lu times its size. Send it uncompressed, or "
                  "raise max-unpack-ratio.",
                  unpacker->codec->name, limits->max_unpack_ratio);
}

static bool run_codec(struct unpacker *unpacker, struct transfer *transfer) {
    const struct codec *codec = unpacker->codec;
    if (!unpacker->is_in_member) {
        while (codec->allows_padding && unpacker->taken && transfer->in.size &&
               transfer->in.data[0] == 0)
            transfer->in = bytes_after(transfer->in, 1);
        if (transfer->in.size == 0)
            return true;
        if (!codec->begin(unpacker->state, unpacker->scope))
            return false;
    }
    bool ran = codec->run(unpacker->state, unpacker->scope, transfer);
    unpacker->is_in_member = !transfer->has_ended;
    if (!transfer->fault)
        return ran;
    return refuse(unpacker->scope, PROBLEM_REQUEST,
                  "The body is not valid %s (%s). Compress it again, or %s if it is plain.",
                  codec->name, transfer->fault,
                  unpacker->how.coding.size ? "drop Content-Encoding" : "pass unpack=false");
}

static bool pass_slices(struct unpacker *unpacker, struct bytes text) {
    do {
        size_t size = min_u64(text.size, SLICE_SIZE);
        if (!pace(unpacker->scope) || !unpacker->next.push(unpacker->next.self, text.data, size))
            return false;
        text = bytes_after(text, size);
    } while (text.size);
    return true;
}

static NEVER_INLINE bool unpack(struct unpacker *unpacker, struct bytes packed) {
    uint8_t out[OUTPUT_SIZE];
    for (bool has_more = packed.size > 0; has_more;) {
        size_t offered = min_u64(packed.size, SLICE_SIZE);
        struct transfer transfer = {{packed.data, offered}, out, .room = sizeof out};
        if (!run_codec(unpacker, &transfer))
            return false;
        size_t taken = offered - transfer.in.size;
        packed = bytes_after(packed, taken);
        has_more = packed.size || transfer.produced == sizeof out;
        unpacker->taken += taken;
        unpacker->how.totals->taken += unpacker->how.is_nested ? 0 : taken;
        unpacker->how.totals->produced += transfer.produced;
        if (!stays_within_ratio(unpacker) ||
            !pass_slices(unpacker, (struct bytes){out, transfer.produced}))
            return false;
    }
    return true;
}

static bool pass_on(struct unpacker *unpacker, struct bytes in) {
    return unpacker->codec ? unpack(unpacker, in)
                           : unpacker->next.push(unpacker->next.self, in.data, in.size);
}

static bool read_signature(struct unpacker *unpacker) {
    struct bytes start = {unpacker->start, unpacker->start_size};
    const struct signature *signature = signature_of(start);
    unpacker->awaits_signature = false;
    return (!signature || !signature->codec || use_codec(unpacker, signature->codec)) &&
           pass_on(unpacker, start);
}

static bool unpacker_push(void *self, const void *bytes, size_t size) {
    struct unpacker *unpacker = self;
    struct bytes in = {bytes, size};
    for (; unpacker->awaits_signature && in.size; in = bytes_after(in, 1)) {
        unpacker->start[unpacker->start_size++] = in.data[0];
        if (!may_become_packed((struct bytes){unpacker->start, unpacker->start_size}) &&
            !read_signature(unpacker))
            return false;
    }
    return in.size == 0 || pass_on(unpacker, in);
}

bool unpacker_open(struct scope *scope, const struct unpacking *unpacking, struct sink *sink,
                   struct unpacker **unpacker) {
    struct bytes coding = unpacking->coding;
    if (bytes_equal_any_case(coding, "identity"))
        coding.size = 0;
    if (coding.size == 0 && !unpacking->detects)
        return true;
    bool is_zstd = bytes_equal_any_case(coding, "zstd");
    if (coding.size && !is_zstd && !bytes_equal_any_case(coding, "gzip") &&
        !bytes_equal_any_case(coding, "x-gzip"))
        return refuse(scope, PROBLEM_MEDIA_TYPE,
                      "Content-Encoding `%s` is not supported. Send gzip or zstd, once, or a plain "
                      "body. For xz and bzip2, pass unpack=true instead of the header.",
                      show(coding).text);
    struct unpacker *opened = *unpacker = scope_array(scope, 1, sizeof *opened);
    if (!opened)
        return false;
    *opened = (struct unpacker){scope, *sink, *unpacking, .awaits_signature = coding.size == 0};
    opened->how.coding = coding;
    *sink = (struct sink){unpacker_push, opened};
    return coding.size == 0 || use_codec(opened, is_zstd ? &zstd_codec : &gzip_codec);
}

bool unpacker_finish(struct unpacker *unpacker) {
    if (!unpacker)
        return true;
    if (unpacker->awaits_signature && !read_signature(unpacker))
        return false;
    return !unpacker->codec || (unpacker->taken && !unpacker->is_in_member) ||
           refuse(unpacker->scope, PROBLEM_REQUEST,
                  "The %s body is cut short after %lu bytes. Send the whole of it.",
                  unpacker->codec->name, unpacker->taken);
}

void unpacker_free(struct unpacker *unpacker) {
    if (!unpacker)
        return;
    const struct codec *codec = unpacker->codec;
    if (codec && codec->free)
        codec->free(unpacker->state);
    scope_refund(unpacker->scope, sizeof *unpacker + (codec ? codec->state_size : 0));
    free(unpacker->state);
    free(unpacker);
}
