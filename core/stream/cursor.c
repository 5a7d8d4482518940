/* Cursors. One holds the counts at the settled offset and the text from just before it. Restoring
 * replays that text in silence, so a cursor knows nothing of automata. docs/formats.md has the
 * layout.
 */
#include "hash.h"
#include "stream/stream.h"
#include "text/unicode.h"

enum { VERSION = 1, TAG_SIZE = 8, MAX_VARINT = 9 };
enum { OFFSET, UNITS, LINE_ENDS, LINE_START, PRIOR_LINE_START, LEAD_SIZE, NUMBERS };

/* Leaves room to count on without overflow. */
#define MAX_OFFSET ((uint64_t)1 << 62)

struct cursor {
    uint64_t numbers[NUMBERS];
    const uint8_t *text; /* the lead, then the unsettled text */
    size_t size;
};

static void write_tag(const void *bytes, size_t size, uint8_t *tag) {
    uint8_t digest[KMP_DIGEST_SIZE];
    hash_digest(bytes, size, digest);
    memcpy(tag, digest, TAG_SIZE);
}

static void write_binding(const kmp_stream *stream, uint8_t *tag) {
    const struct locator *locator = &stream->locator;
    uint8_t facts[2 * KMP_DIGEST_SIZE + 6] = {0};
    uint8_t *options = facts + sizeof facts - 6;
    memcpy(facts, stream->matcher->digest, KMP_DIGEST_SIZE);
    if (stream->replacer.replacements)
        kmp_list_digest(stream->replacer.replacements, facts + KMP_DIGEST_SIZE);
    options[0] = (uint8_t)stream->matcher->flags;
    options[1] = (uint8_t)locator->counting.unit;
    options[2] = locator->counting.lines;
    options[3] = stream->replacer.per_character;
    put_le(options + 4, locator->has_context ? locator->context + 1 : 0, 2);
    write_tag(facts, sizeof facts, tag);
}

static uint8_t *write_varint(uint8_t *out, uint64_t value) {
    for (; value >= 0x80; value >>= 7)
        *out++ = (uint8_t)(value | 0x80);
    *out++ = (uint8_t)value;
    return out;
}

/* NULL if it is cut short or too long. */
static const uint8_t *read_varint(const uint8_t *in, const uint8_t *end, uint64_t *value) {
    *value = 0;
    for (unsigned i = 0; i < MAX_VARINT && in < end; i++) {
        *value |= (uint64_t)(*in & 0x7F) << (7 * i);
        if (*in++ < 0x80)
            return in;
    }
    return NULL;
}

/* Settled text goes into a cursor only if an option needs to look back at it. */
static uint64_t lead_start(const kmp_stream *stream, uint64_t settled) {
    const struct locator *locator = &stream->locator;
    if (!locator->context && !locator_counts(locator) && !stream->scanner.words)
        return settled;
    uint64_t context = window_back(&stream->window, settled, locator->context);
    return max_u64(minus_or_zero(context, UTF8_MAX), stream->window.start);
}

kmp_status kmp_stream_save(kmp_stream *stream, uint8_t **cursor, size_t *size) {
    *cursor = NULL;
    kmp_status status = stream->resumable ? kmp_stream_feed(stream, "", 0) : KMP_ERR_ARGUMENT;
    if (status != KMP_OK)
        return status;
    struct position at = locator_position(&stream->locator, stream_settled_offset(stream));
    uint64_t from = lead_start(stream, at.offset);
    size_t text_size = stream->window.end - from;
    uint8_t *out = *cursor = malloc(1 + 2 * TAG_SIZE + NUMBERS * MAX_VARINT + text_size);
    if (!out)
        return KMP_ERR_MEMORY;

    bool after_cr = (at.recent & 0xFF) == '\r';
    const uint64_t numbers[NUMBERS] = {
        at.offset,       at.units, at.line_ends, at.line_start, after_cr ? at.prior_line_start : 0,
        at.offset - from};
    *out++ = VERSION;
    write_binding(stream, out);
    out += TAG_SIZE;
    for (size_t i = 0; i < NUMBERS; i++)
        out = write_varint(out, numbers[i]);
    window_copy(&stream->window, from, stream->window.end, out);
    out += text_size;
    write_tag(*cursor, (size_t)(out - *cursor), out);
    *size = (size_t)(out - *cursor) + TAG_SIZE;
    return KMP_OK;
}

/* Anyone can compute the checksum, so what passes it is still checked. */
static bool is_plausible(const kmp_stream *stream, const struct cursor *cursor) {
    const uint64_t *numbers = cursor->numbers;
    /* An unreported match, with its context and a few characters more. */
    uint64_t most_text =
        stream->locator.widest_match + (2 * stream->locator.context + 4) * UTF8_MAX;
    return numbers[OFFSET] <= MAX_OFFSET && numbers[UNITS] <= numbers[OFFSET] &&
           numbers[LINE_ENDS] <= numbers[UNITS] && numbers[LINE_START] <= numbers[UNITS] &&
           numbers[PRIOR_LINE_START] <= numbers[LINE_START] &&
           numbers[LEAD_SIZE] <= min_u64(numbers[OFFSET], cursor->size) &&
           cursor->size <= most_text;
}

static kmp_status parse(const kmp_stream *stream, const uint8_t *in, size_t size,
                        struct cursor *cursor) {
    uint8_t tag[TAG_SIZE];
    if (size < 1 + 2 * TAG_SIZE)
        return KMP_ERR_CURSOR_DAMAGED;
    const uint8_t *end = in + size - TAG_SIZE;
    write_tag(in, size - TAG_SIZE, tag);
    if (memcmp(tag, end, TAG_SIZE) != 0)
        return KMP_ERR_CURSOR_DAMAGED;
    if (*in++ != VERSION)
        return KMP_ERR_CURSOR_VERSION;
    write_binding(stream, tag);
    if (memcmp(tag, in, TAG_SIZE) != 0)
        return KMP_ERR_CURSOR_FOREIGN;
    in += TAG_SIZE;
    for (size_t i = 0; in && i < NUMBERS; i++)
        in = read_varint(in, end, &cursor->numbers[i]);
    if (!in)
        return KMP_ERR_CURSOR_DAMAGED;
    cursor->text = in;
    cursor->size = (size_t)(end - in);
    return is_plausible(stream, cursor) ? KMP_OK : KMP_ERR_CURSOR_DAMAGED;
}

static kmp_status start_after_lead(kmp_stream *stream, const struct cursor *cursor) {
    const uint64_t *numbers = cursor->numbers;
    size_t lead = numbers[LEAD_SIZE];
    struct position origin = {numbers[OFFSET],           numbers[UNITS],
                              numbers[LINE_ENDS],        numbers[LINE_START],
                              numbers[PRIOR_LINE_START], 0};
    for (size_t i = 0; i < lead; i++)
        origin.recent = origin.recent << 8 | cursor->text[i];
    stream->scanner.in_word = lead && unicode_is_word(utf8_decode_last(cursor->text, lead).code);

    struct window *window = &stream->window;
    window->start = window->piece_start = origin.offset - lead;
    window_show(window, cursor->text, lead);
    kmp_status status = stream_start(stream, &origin);
    if (status == KMP_OK && !window_keep(window, window->start))
        status = stream->status = KMP_ERR_MEMORY;
    return status;
}

/* What the unsettled text decides by itself was reported before the cursor was saved. */
static kmp_status replay(kmp_stream *stream, const uint8_t *text, size_t size) {
    struct selector *selector = &stream->selector;
    uint64_t to_deliver = selector->to_deliver;
    bool tallies = selector->tallies;
    selector->to_deliver = 0;
    selector->tallies = false;
    kmp_status status = kmp_stream_feed(stream, text, size);
    selector->to_deliver = to_deliver;
    selector->tallies = tallies;
    selector->count = 0;
    return status;
}

kmp_status kmp_stream_restore(kmp_stream *stream, const uint8_t *cursor, size_t size) {
    if (stream->phase != STREAM_NEW || !stream->resumable)
        return KMP_ERR_ARGUMENT;
    struct cursor parsed;
    kmp_status status = parse(stream, cursor, size, &parsed);
    if (status == KMP_OK)
        status = start_after_lead(stream, &parsed);
    if (status != KMP_OK)
        return status;
    size_t lead = parsed.numbers[LEAD_SIZE];
    return replay(stream, parsed.text + lead, parsed.size - lead);
}
