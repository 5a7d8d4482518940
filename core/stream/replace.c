#include "stream/replace.h"

#include "list.h"

ALWAYS_INLINE void write_out(struct replacer *replacer, kmp_edit edit, const void *bytes,
                             size_t size) {
    if (size == 0 || replacer->status != KMP_OK)
        return;
    if (replacer->on_edit ? !replacer->on_edit(replacer->user, edit, bytes, size)
                          : edit != KMP_DROP && !replacer->on_text(replacer->user, bytes, size))
        replacer->status = KMP_ERR_STOPPED;
}

/* Counts the characters that start in these bytes, so that it does not matter where they end. */
static void write_masks(struct replacer *replacer, const uint8_t *bytes, size_t size) {
    struct replacement *open = &replacer->open;
    struct position position = {.recent = open->recent};
    /* Most matches are a few letters of ASCII, which are not worth a call. */
    size_t plain = 0;
    for (; plain < min_u64(size, CHUNK) && bytes[plain] < 0x80; plain++)
        position.recent = position.recent << 8 | bytes[plain];
    position.units = plain;
    if (plain < size)
        position_advance(&position, &(struct counting){replacer->kernels, KMP_UNIT_CHAR, false},
                         bytes + plain, size - plain);
    open->recent = position.recent;
    for (uint64_t i = 0; i < position.units; i++)
        write_out(replacer, KMP_PUT_BEFORE, open->tail, open->tail_size);
    write_out(replacer, KMP_DROP, bytes, size);
}

/* With FILL_CLOSED, the text lies between matches. */
ALWAYS_INLINE void fill_to(struct replacer *replacer, enum filling filling, uint64_t end) {
    static const kmp_edit edits[] = {
        [FILL_CLOSED] = KMP_KEEP, [FILL_NOTHING] = KMP_DROP, [FILL_TEXT] = KMP_KEEP_MATCHED};
    while (replacer->written < end) {
        const uint8_t *bytes;
        size_t size = window_span(replacer->window, replacer->written, end, &bytes);
        if (filling != FILL_MASK) {
            write_out(replacer, edits[filling], bytes, size);
        } else {
            /* As an edit, each mask stands by its own character. */
            size = replacer->on_edit ? utf8_decode(bytes, size).size : size;
            write_masks(replacer, bytes, size);
        }
        replacer->written += size;
    }
}

static void close_replacement(struct replacer *replacer) {
    struct replacement *open = &replacer->open;
    if (open->filling == FILL_CLOSED)
        return;
    fill_to(replacer, open->filling, open->end);
    if (open->filling != FILL_MASK)
        write_out(replacer, KMP_PUT_AFTER, open->tail, open->tail_size);
    *open = (struct replacement){0};
}

static void begin_listed(struct replacer *replacer, const kmp_match *match) {
    const kmp_list *list = replacer->replacements;
    size_t size;
    const void *bytes = kmp_list_get(list, list->count == 1 ? 0 : match->pattern, &size);
    if (replacer->per_character) {
        replacer->open = (struct replacement){FILL_MASK, match->end, bytes, size, 0};
        return;
    }
    write_out(replacer, KMP_PUT_BEFORE, bytes, size);
    replacer->open = (struct replacement){.filling = FILL_NOTHING, .end = match->end};
}

static void begin_rewritten(struct replacer *replacer, const kmp_match *match) {
    kmp_rewrite rewrite = {0};
    if (replacer->status == KMP_OK && !replacer->rewrite(replacer->user, match->pattern, &rewrite))
        replacer->status = KMP_ERR_STOPPED;
    if (replacer->status != KMP_OK)
        return;
    write_out(replacer, KMP_PUT_BEFORE, rewrite.before, rewrite.before_size);
    replacer->open = (struct replacement){rewrite.keeps_text ? FILL_TEXT : FILL_NOTHING, match->end,
                                          rewrite.after, rewrite.after_size, 0};
}

void replacer_replace(struct replacer *replacer, const kmp_match *match) {
    close_replacement(replacer);
    /* Two matches can lie in one ligature, which is replaced once. */
    if (match->end <= replacer->written)
        return;
    fill_to(replacer, FILL_CLOSED, match->start);
    (replacer->rewrite ? begin_rewritten : begin_listed)(replacer, match);
    if (!replacer->joins)
        close_replacement(replacer);
}

/* The caller's bytes do not last beyond the piece. */
static void keep_tail(struct replacer *replacer) {
    struct replacement *open = &replacer->open;
    if (open->tail_size == 0 || open->tail == replacer->kept_tail)
        return;
    uint8_t *kept = array_grow(replacer->kept_tail, &replacer->kept_capacity, open->tail_size, 1);
    if (kept)
        open->tail = replacer->kept_tail = memcpy(kept, open->tail, open->tail_size);
    else
        replacer->status = KMP_ERR_MEMORY;
}

void replacer_resume(struct replacer *replacer, const struct replacement *open) {
    replacer->written = open->end;
    replacer->open = *open;
    keep_tail(replacer);
}

void replacer_settle(struct replacer *replacer, uint64_t settled) {
    const struct replacement *open = &replacer->open;
    if (settled >= open->end) {
        close_replacement(replacer);
        fill_to(replacer, FILL_CLOSED, settled);
    } else {
        fill_to(replacer, open->filling, open->end);
        keep_tail(replacer);
    }
}
