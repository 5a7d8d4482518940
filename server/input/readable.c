/* Finds texts that plainly cannot be searched: zip, 7z, PDF, what is still compressed, and UTF-16
 * or UTF-32 that is not decoded. A member of an archive gets a warning. Any other text is refused,
 * if the intake asks for that, and its first bytes are held back for as long as they leave it in
 * doubt. */
#include "diagnosis/scripts.h"
#include "diagnosis/warnings.h"
#include "input/stages.h"

struct readable {
    struct link link;
    struct text_head head;
    struct sniffer sniffer;
    bool is_holding; /* the sniffer's sample has all of the text so far */
    size_t passed;   /* of that sample */
};

static bool begin(void *self, const struct text_head *head) {
    struct readable *readable = self;
    const struct text_intake *intake = readable->link.intake;
    bool is_member_checked = !intake->warnings && !decoding_is_binary(&intake->decoding);
    unsigned refused = intake->decoding.is_any_file ? 0 : intake->refused_signs;
    unsigned wanted = !head->depth ? refused : is_member_checked ? WARN_UNREADABLE : 0;
    readable->head = *head;
    readable->is_holding = wanted && !head->depth;
    readable->passed = 0;
    readable->sniffer = (struct sniffer){.wanted = wanted};
    return stage_begin(readable->link.next, head);
}

/* The first request of a stream with cursors may bring too little to tell. */
static bool is_surely_utf16(const struct readable *readable) {
    enum { SHORTEST_PIECE = 32 };
    return sniffer_is_sure_of_utf16(&readable->sniffer) &&
           (!readable->link.intake->decoding.has_cursors ||
            readable->sniffer.seen >= SHORTEST_PIECE);
}

static bool judge(struct readable *readable, bool has_ended) {
    struct text_intake *intake = readable->link.intake;
    unsigned sign = sniffer_warnings(&readable->sniffer, has_ended);
    if (!sign || (sign == WARN_UNMARKED_UTF16 && !is_surely_utf16(readable)))
        return true;
    readable->sniffer.wanted = 0;
    struct obstacle obstacle = obstacle_of(sign, intake->unpacks);
    if (!readable->head.depth)
        return refuse(intake->scope, PROBLEM_MEDIA_TYPE,
                      "The text is %s, which cannot be read as it is. %s To take its bytes "
                      "all the same, pass encoding=binary.",
                      obstacle.what, obstacle.advice);
    return intake_warn(intake, readable->head.name, "is %s, and only its bytes were searched. %s",
                       obstacle.what, obstacle.advice);
}

/* The verdict falls at fixed offsets, so that it does not depend on how the text is cut. */
static bool sniff(struct readable *readable, struct bytes piece) {
    struct sniffer *sniffer = &readable->sniffer;
    size_t size = min_u64(piece.size, minus_or_zero(SAMPLE_SIZE, sniffer->seen));
    sniffer_push(sniffer, piece.data, size);
    if (size && (sniffer->seen == SAMPLE_SIZE || signature_of(sniffer_sample(sniffer))) &&
        !judge(readable, false))
        return false;
    piece = bytes_after(piece, size);
    bool was_done = sniffer->seen == SNIFFED_SIZE;
    sniffer_push(sniffer, piece.data, piece.size);
    return was_done || sniffer->seen < SNIFFED_SIZE || judge(readable, false);
}

static bool is_in_doubt(const struct sniffer *sniffer) {
    struct bytes start = sniffer_sample(sniffer);
    return start.size < SAMPLE_SIZE &&
           (may_become_signature(start, WARN_UNREADABLE) || may_be_wide_text(start));
}

/* It could still be half of a character of UTF-16, but that tells no secret, and a live client may
 * wait for its answer. */
static bool is_one_letter(const struct sniffer *sniffer) {
    return sniffer->seen == 1 && sniffer->sample[0] >= '\t' && sniffer->sample[0] <= '~' &&
           !may_become_signature(sniffer_sample(sniffer), WARN_UNREADABLE);
}

static bool pass_sample_to(struct readable *readable, size_t end) {
    struct bytes next = {readable->sniffer.sample + readable->passed, end - readable->passed};
    readable->passed = end;
    return next.size == 0 || stage_push(readable->link.next, next);
}

static bool release(struct readable *readable, size_t held) {
    readable->is_holding = false;
    return pass_sample_to(readable, held);
}

static bool push(void *self, const void *bytes, size_t size) {
    struct readable *readable = self;
    struct bytes piece = {bytes, size};
    size_t held = readable->sniffer.seen;
    if (readable->sniffer.wanted && !sniff(readable, piece))
        return false;
    if (readable->is_holding && is_in_doubt(&readable->sniffer))
        return !is_one_letter(&readable->sniffer) || pass_sample_to(readable, 1);
    return (!readable->is_holding || release(readable, held)) &&
           stage_push(readable->link.next, piece);
}

static bool end(void *self) {
    struct readable *readable = self;
    return judge(readable, true) &&
           (!readable->is_holding || release(readable, readable->sniffer.seen)) &&
           stage_end(readable->link.next);
}

const struct stage_type readable_stage = {sizeof(struct readable), begin, push, .end = end};
