#include "request/chain.h"

#include "input/stages.h"

enum condition { ALWAYS, IF_CODED, IF_MULTIPART, IF_UNPACKING, IF_CHECKED, IF_FORMAT };

/* In the order in which a text passes them. A stage that is not needed costs nothing. */
static const struct row {
    const struct stage_type *type;
    enum condition condition;
    enum format_choice format;
} rows[] = {
    {&coding_stage, .condition = IF_CODED},        /* the body's Content-Encoding */
    {&multipart_stage, .condition = IF_MULTIPART}, /* parts */
    {&unpack_stage, .condition = IF_UNPACKING},    /* gzip, zstd, xz and bzip2 */
    {&archive_stage, IF_FORMAT, AS_ARCHIVE},       /* the files of tar and zip */
    {&decode_stage, .condition = ALWAYS},          /* to UTF-8 */
    {&readable_stage, .condition = IF_CHECKED},    /* what cannot be searched */
    {&fasta_stage, IF_FORMAT, AS_FASTA},           /* sequences */
    {&fastq_stage, IF_FORMAT, AS_FASTQ},           /* reads */
};

static bool is_format(const struct option *format, enum format_choice choice) {
    return format->given && format->number == choice;
}

static bool is_needed(const struct row *row, const struct text_intake *intake,
                      const struct text_head *head, const struct option *format) {
    switch (row->condition) {
    case IF_CODED:
        return head->coding.size;
    case IF_MULTIPART:
        return is_multipart_type(head->media_type);
    case IF_UNPACKING: /* a part may have a Content-Encoding of its own */
        return intake->unpacks || is_multipart_type(head->media_type);
    case IF_CHECKED:
        return intake->refused_signs || is_format(format, AS_ARCHIVE);
    case IF_FORMAT:
        return is_format(format, row->format);
    default:
        return true;
    }
}

bool chain_open(struct chain *chain, struct text_intake *intake, const struct text_head *head,
                const struct option *format, struct stage last) {
    *chain = (struct chain){last, 0};
    for (size_t i = COUNT_OF(rows); i-- > 0;) {
        if (!is_needed(&rows[i], intake, head, format))
            continue;
        if (!stage_prepend(&chain->first, rows[i].type, intake))
            return false;
        chain->length++;
    }
    return stage_begin(chain->first, head);
}

void chain_free(struct chain *chain) {
    for (; chain->length; chain->length--)
        stage_remove(&chain->first);
}
