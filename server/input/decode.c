#include "input/decode.h"

#include <ctype.h>

#include "diagnosis/signatures.h"
#include "input/byte_order.h"
#include "text/utf8.h"
#include "work/pace.h"

enum {
    LONGEST_MARK = 4,
    /* glibc can lose characters, or loop for ever, when it resumes after a full output buffer. So
     * it gets so little at a time that it never fills one: no encoding grows more than twelvefold.
     */
    INPUT_SIZE = 4 * 1024,
    OUTPUT_SIZE = 16 * INPUT_SIZE
};

bool is_utf8_name(struct bytes name) {
    return bytes_equal_any_case(name, "utf-8") || bytes_equal_any_case(name, "utf8");
}

void decoder_free(struct decoder *decoder) {
    if (!decoder->is_open)
        return;
    iconv_close(decoder->iconv);
    scope_refund(decoder->scope, ICONV_BYTES);
    free(decoder->order);
    decoder->order = NULL;
    decoder->is_open = false;
}

/* What follows a second slash would be a flag to iconv, such as IGNORE. */
static bool is_plain_name(struct bytes name, size_t room) {
    size_t slashes = 0;
    for (size_t i = 0; i < name.size; i++) {
        slashes += name.data[i] == '/';
        if (!isalnum(name.data[i]) && !(name.data[i] && strchr("-_.:()/", name.data[i])))
            return false;
    }
    return name.size > 0 && name.size < room && isalnum(name.data[0]) && slashes < 2;
}

static bool prepare_conversion(struct decoder *decoder) {
    size_t width = open_order_width(bytes_of(decoder->name));
    if (!scope_charge(decoder->scope, ICONV_BYTES))
        return false;
    if (width && (decoder->order = malloc(sizeof *decoder->order)))
        *decoder->order = (struct byte_order){.width = width};
    if (width && !decoder->order)
        return refuse_out_of_memory(decoder->scope);
    return known_encodings_note(decoder->known, decoder->scope, decoder->name, &decoder->quirks);
}

static bool choose_encoding(struct decoder *decoder, struct bytes name) {
    decoder_free(decoder);
    decoder->name[0] = '\0';
    decoder->quirks = (struct quirks){0};
    if (is_utf8_name(name) || bytes_equal_any_case(name, "binary") ||
        (decoder->has_cursors && bytes_equal_any_case(name, "us-ascii")))
        return true;
    if (decoder->has_cursors)
        return refuse(decoder->scope, PROBLEM_REQUEST,
                      "With `more` or `cursor` the text must be UTF-8 or binary, and this is %s. "
                      "Convert it, or pass encoding=binary.",
                      show(name).text);
    errno = EINVAL;
    if (is_plain_name(name, sizeof decoder->name)) {
        (void)snprintf(decoder->name, sizeof decoder->name, "%.*s", (int)name.size,
                       (const char *)name.data);
        decoder->iconv = iconv_open("UTF-8", decoder->name);
        decoder->is_open = (intptr_t)decoder->iconv != -1;
    }
    if (decoder->is_open)
        return prepare_conversion(decoder);
    if (errno != EINVAL)
        return refuse_out_of_memory(decoder->scope);
    return refuse(decoder->scope, PROBLEM_REQUEST,
                  "The encoding `%s` is unknown. In `encoding` or the Content-Type's charset, use "
                  "binary or a name from `iconv -l`.",
                  show(name).text);
}

bool decoder_open(struct decoder *decoder, struct scope *scope, const struct decoding *decoding,
                  struct sink next) {
    *decoder = (struct decoder){.scope = scope,
                                .next = next,
                                .known = decoding->known,
                                .has_cursors = decoding->has_cursors,
                                .names_lines = decoding->names_lines};
    if (decoding->option.data ? !bytes_equal_any_case(decoding->option, "auto")
                              : decoding->binary_by_default)
        return !decoding->option.data || choose_encoding(decoder, decoding->option);
    decoder->awaits_mark = !decoding->continued;
    return decoding->charset.size == 0 || choose_encoding(decoder, decoding->charset);
}

static bool refuse_undecodable(struct decoder *decoder, const char *what) {
    char line[48] = "";
    decoder->is_undecodable = true;
    if (decoder->names_lines)
        (void)snprintf(line, sizeof line, ", in line %lu,", decoder->line_ends + 1);
    return refuse(
        decoder->scope, PROBLEM_REQUEST,
        "The bytes at offset %lu%s %s %s. Name the right `encoding`, or pass encoding=binary.",
        decoder->offset, line, what, decoder->name);
}

static bool emit(struct decoder *decoder, struct bytes text) {
    size_t mark = decoder->has_output ? 0 : utf8_mark_size(text.data, text.size);
    decoder->has_output |= text.size > 0;
    quirks_look(&decoder->quirks, text);
    for (size_t i = 0; decoder->names_lines && i < text.size; i++) {
        decoder->line_ends += text.data[i] == '\r' || (text.data[i] == '\n' && !decoder->after_cr);
        decoder->after_cr = text.data[i] == '\r';
    }
    return decoder->next.push(decoder->next.self, text.data + mark, text.size - mark);
}

/* One call of iconv. What it leaves stays in `in`. With NULL data, it flushes its own state. */
static bool convert(struct decoder *decoder, struct bytes *in) {
    uint8_t out[OUTPUT_SIZE];
    char *from = (char *)in->data, *to = (char *)out;
    size_t offered = min_u64(in->size, INPUT_SIZE), left = offered, room = sizeof out;
    int error = iconv(decoder->iconv, &from, &left, &to, &room) == (size_t)-1 ? errno : 0;
    decoder->offset += offered - left;
    *in = bytes_after(*in, offered - left);
    return emit(decoder, (struct bytes){out, sizeof out - room}) &&
           (((!error || error == EINVAL) && left < sizeof decoder->held) ||
            refuse_undecodable(decoder, "are not valid"));
}

/* Converts all but an unfinished character at the end, which it holds. */
static bool convert_and_hold(struct decoder *decoder, struct bytes in) {
    for (bool is_last = false; !is_last;) {
        is_last = in.size <= INPUT_SIZE;
        if (!convert(decoder, &in) || (!is_last && !pace(decoder->scope)))
            return false;
    }
    memmove(decoder->held, in.data, in.size);
    decoder->held_size = in.size;
    return true;
}

/* iconv reads a mark by itself under the names that begin with UTF. */
static bool settle_order(struct decoder *decoder) {
    struct byte_order order = *decoder->order;
    struct bytes sample = {order.sample, order.size};
    free(decoder->order);
    decoder->order = NULL;
    bool turns = byte_order_is_big(&order) &&
                 !(marked_encoding(sample) && strncasecmp(decoder->name, "UTF", 3) == 0);
    return (!turns ||
            choose_encoding(decoder, bytes_of(order.width == 2 ? "UTF-16BE" : "UTF-32BE"))) &&
           (sample.size == 0 || convert_and_hold(decoder, sample));
}

static bool pass_on(struct decoder *decoder, struct bytes in) {
    if (!decoder->is_open)
        return decoder->next.push(decoder->next.self, in.data, in.size);
    for (; decoder->order && in.size; in = bytes_after(in, 1))
        if (byte_order_take(decoder->order, in.data[0]) && !settle_order(decoder))
            return false;
    for (; decoder->held_size && in.size; in = bytes_after(in, 1)) {
        decoder->held[decoder->held_size] = in.data[0];
        if (!convert_and_hold(decoder, (struct bytes){decoder->held, decoder->held_size + 1}))
            return false;
    }
    return in.size == 0 || convert_and_hold(decoder, in);
}

/* A mark outranks a charset, which clients often add by habit. */
static bool read_mark(struct decoder *decoder) {
    uint8_t first[LONGEST_MARK];
    struct bytes start = {memcpy(first, decoder->held, sizeof first), decoder->held_size};
    const char *name = marked_encoding(start);
    decoder->awaits_mark = false;
    decoder->held_size = 0;
    return (!name || choose_encoding(decoder, bytes_of(name))) && pass_on(decoder, start);
}

bool decoder_push(void *self, const void *bytes, size_t size) {
    struct decoder *decoder = self;
    struct bytes in = {bytes, size};
    if (decoder->awaits_mark && !decoder->held_size && size >= LONGEST_MARK && !marked_encoding(in))
        decoder->awaits_mark = false;
    for (; decoder->awaits_mark && in.size; in = bytes_after(in, 1)) {
        decoder->held[decoder->held_size++] = in.data[0];
        if (!may_become_mark((struct bytes){decoder->held, decoder->held_size}) &&
            !read_mark(decoder))
            return false;
    }
    return in.size == 0 || pass_on(decoder, in);
}

bool decoder_finish(struct decoder *decoder) {
    if ((decoder->awaits_mark && !read_mark(decoder)) || (decoder->order && !settle_order(decoder)))
        return false;
    if (decoder->held_size)
        return refuse_undecodable(decoder, "end inside a character of");
    return !decoder->is_open || convert(decoder, &(struct bytes){0});
}
