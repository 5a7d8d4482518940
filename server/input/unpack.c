/* gzip, zstd, xz or bzip2 in, plain bytes out. Both stages obey a text's Content-Encoding. Without
 * one, unpack_stage goes by the first bytes, if the intake asks for that. */
#include "diagnosis/warnings.h"
#include "input/codec.h"
#include "input/stages.h"
#include "work/pace.h"

/* ISA-L copies up to 96 KiB of history in each call, so a call should produce much more. */
#define OUTPUT_SIZE (256 * KIB)

static const struct codec *codec_for(unsigned sign) {
    return sign == WARN_GZIP    ? &gzip_codec
           : sign == WARN_ZSTD  ? &zstd_codec
           : sign == WARN_XZ    ? &xz_codec
           : sign == WARN_BZIP2 ? &bzip2_codec
                                : NULL;
}

struct unpacker {
    struct link link;
    const struct codec *codec; /* the last one used; its state is kept for the next text */
    void *state;

    /* Of the present text. */
    struct text_head head; /* as it goes on */
    uint64_t taken;
    bool is_packed, has_coding, is_in_member, awaits_signature;
    const char *fault; /* of a damaged member of an archive, whose rest is dropped */
    uint8_t start[LONGEST_SIGNATURE];
    size_t start_size;
};

static void drop_codec(void *self) {
    struct unpacker *unpacker = self;
    if (!unpacker->codec)
        return;
    if (unpacker->codec->free)
        unpacker->codec->free(unpacker->state);
    scope_refund(unpacker->link.scope, unpacker->codec->state_size);
    free(unpacker->state);
    unpacker->codec = NULL;
}

static bool use_codec(struct unpacker *unpacker, const struct codec *codec) {
    unpacker->is_packed = true;
    if (codec == unpacker->codec)
        return true;
    drop_codec(unpacker);
    if (!(unpacker->state = scope_array(unpacker->link.scope, 1, codec->state_size)))
        return false;
    memset(unpacker->state, 0, codec->state_size);
    unpacker->codec = codec;
    return true;
}

/* One damaged file does not fail the search of an archive, unless it is an archive itself: that has
 * no result to carry a warning. Which it is shows only once all its output has gone on. */
static bool report_damaged_member(struct unpacker *unpacker, const char *fault) {
    if (unpacker->link.intake->open_archives > unpacker->head.depth)
        return refuse(unpacker->link.scope, PROBLEM_REQUEST,
                      "An archive in %s is cut short or corrupt (%s). Pack it again.",
                      unpacker->codec->name, fault);
    return intake_warn(unpacker->link.intake, unpacker->head.name,
                       "is not valid %s (%s), and was not searched to its end.",
                       unpacker->codec->name, fault);
}

static bool run_codec(struct unpacker *unpacker, struct transfer *transfer) {
    const struct codec *codec = unpacker->codec;
    if (!unpacker->is_in_member) {
        while (codec->allows_padding && unpacker->taken && transfer->in.size &&
               transfer->in.data[0] == 0)
            transfer->in = bytes_after(transfer->in, 1);
        if (transfer->in.size == 0)
            return true;
        unpacker->link.intake->restarts++;
        if (!codec->begin(unpacker->state, unpacker->link.scope))
            return false;
    }
    bool ran = codec->run(unpacker->state, unpacker->link.scope, transfer);
    unpacker->is_in_member = !transfer->has_ended;
    if (!transfer->fault)
        return ran;
    unpacker->fault = transfer->fault;
    return unpacker->head.depth ||
           refuse(unpacker->link.scope, PROBLEM_REQUEST,
                  "The body is not valid %s (%s). Compress it again, or %s if it is plain.",
                  codec->name, transfer->fault,
                  unpacker->has_coding ? "drop Content-Encoding" : "pass unpack=false");
}

static NEVER_INLINE bool unpack(struct unpacker *unpacker, struct bytes packed) {
    uint8_t out[OUTPUT_SIZE];
    for (bool has_more = packed.size > 0; has_more && !unpacker->fault;) {
        size_t offered = min_u64(packed.size, SLICE_SIZE);
        struct transfer transfer = {{packed.data, offered}, out, .room = sizeof out};
        if (!run_codec(unpacker, &transfer))
            return false;
        size_t taken = offered - transfer.in.size;
        packed = bytes_after(packed, taken);
        has_more = packed.size || transfer.produced == sizeof out;
        unpacker->taken += taken;
        if (!intake_count_unpacked(unpacker->link.intake, transfer.produced,
                                   unpacker->codec->name) ||
            !pace(unpacker->link.scope) ||
            !stage_push_slices(unpacker->link.next, unpacker->link.scope,
                               (struct bytes){out, transfer.produced}))
            return false;
    }
    return true;
}

static bool pass_on(struct unpacker *unpacker, struct bytes in) {
    return unpacker->is_packed ? unpack(unpacker, in) : stage_push(unpacker->link.next, in);
}

static bool read_signature(struct unpacker *unpacker) {
    struct bytes start = {unpacker->start, unpacker->start_size};
    unpacker->awaits_signature = false;
    const struct codec *codec = codec_for(signature_of(start));
    return (!codec || use_codec(unpacker, codec)) && pass_on(unpacker, start);
}

static bool push(void *self, const void *bytes, size_t size) {
    struct unpacker *unpacker = self;
    struct bytes in = {bytes, size};
    for (; unpacker->awaits_signature && in.size; in = bytes_after(in, 1)) {
        unpacker->start[unpacker->start_size++] = in.data[0];
        if (!may_become_signature((struct bytes){unpacker->start, unpacker->start_size},
                                  WARN_COMPRESSED) &&
            !read_signature(unpacker))
            return false;
    }
    return in.size == 0 || pass_on(unpacker, in);
}

static bool obey_coding(struct unpacker *unpacker, struct bytes coding) {
    if (bytes_equal_any_case(coding, "zstd"))
        return use_codec(unpacker, &zstd_codec);
    if (bytes_equal_any_case(coding, "gzip") || bytes_equal_any_case(coding, "x-gzip"))
        return use_codec(unpacker, &gzip_codec);
    return refuse(unpacker->link.scope, PROBLEM_MEDIA_TYPE,
                  "Content-Encoding `%s` is not supported. Send gzip or zstd, once, or a plain "
                  "body. For xz and bzip2, pass unpack=true instead of the header.",
                  show(coding).text);
}

static bool begin(struct unpacker *unpacker, const struct text_head *head, bool detects) {
    unpacker->head = *head;
    unpacker->head.coding = (struct bytes){0};
    unpacker->has_coding = head->coding.size && !bytes_equal_any_case(head->coding, "identity");
    unpacker->awaits_signature = detects && !unpacker->has_coding;
    unpacker->is_packed = unpacker->is_in_member = false;
    unpacker->fault = NULL;
    unpacker->taken = unpacker->start_size = 0;
    return (!unpacker->has_coding || obey_coding(unpacker, head->coding)) &&
           stage_begin(unpacker->link.next, &unpacker->head);
}

static bool begin_coded(void *self, const struct text_head *head) {
    return begin(self, head, false);
}

static bool begin_any(void *self, const struct text_head *head) {
    return begin(self, head, ((struct link *)self)->intake->unpacks);
}

static bool end(void *self) {
    struct unpacker *unpacker = self;
    if (unpacker->awaits_signature && !read_signature(unpacker))
        return false;
    bool is_cut = unpacker->is_packed && (!unpacker->taken || unpacker->is_in_member);
    if (is_cut && !unpacker->head.depth)
        return refuse(unpacker->link.scope, PROBLEM_REQUEST,
                      "The %s body is cut short after %lu bytes. Send the whole of it.",
                      unpacker->codec->name, unpacker->taken);
    const char *fault = is_cut && !unpacker->fault ? "it is cut short" : unpacker->fault;
    return (!fault || report_damaged_member(unpacker, fault)) && stage_end(unpacker->link.next);
}

const struct stage_type coding_stage = {sizeof(struct unpacker), begin_coded, push, end,
                                        .free = drop_codec};
const struct stage_type unpack_stage = {sizeof(struct unpacker), begin_any, push, end,
                                        .free = drop_codec};
