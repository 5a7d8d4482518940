#include "stream/characters.h"

#include "text/unicode.h"

enum {
    REWRITE_SIZE = 32 * 1024,
    FOLD_SIZE = 16 * 1024 + UTF8_MAX, /* a whole block of the scanner's lanes, wherever it is cut */
    /* Besides a match and one rewritten block, the ring covers hits that wait for their context. */
    RING_SLACK = 4 * UTF8_MAX * KMP_MAX_CONTEXT
};

/* One piece on its way through. Text is copied only from the first character that changes. */
struct rewrite {
    struct characters *characters;
    const uint8_t *text;
    size_t size;
    size_t done;     /* bytes of `text` that were scanned or are in `out` */
    size_t searched; /* and those that need no further search for triggers */
    size_t filled;
    uint8_t out[REWRITE_SIZE];
};

void characters_init(struct characters *characters, const kmp_matcher *matcher,
                     const struct scanner *scanner, scan_fn *scan, void *sink) {
    *characters = (struct characters){
        .respelling = &matcher->respelling,
        .scanner = scanner,
        .scan = scan,
        .sink = sink,
        .ring_size = power_of_two_above(matcher->automaton.longest + REWRITE_SIZE + RING_SLACK)};
}

void characters_reset(struct characters *characters) {
    characters->joiner.size = characters->last_shift = 0;
    characters->delta = 0;
}

void characters_free(struct characters *characters) {
    free(characters->ring);
}

/* From the scanned offset `at` on, the text is `change` bytes further ahead. */
static bool record_shift(struct characters *characters, uint64_t at, int64_t change) {
    if (!characters->ring)
        characters->ring = array_new(characters->ring_size, sizeof *characters->ring);
    if (!characters->ring)
        return false;
    uint64_t offset = max_u64(characters->last_shift, minus_or_zero(at, characters->ring_size));
    for (; offset < at; offset++)
        characters->ring[offset & (characters->ring_size - 1)] = (uint32_t)characters->delta;
    characters->last_shift = at;
    characters->delta += change;
    return true;
}

static void flush(struct rewrite *rewrite) {
    if (rewrite->filled)
        rewrite->characters->scan(rewrite->characters->sink, rewrite->out, rewrite->filled);
    rewrite->filled = 0;
}

/* Passes on the unchanged text up to `end`, and leaves room for one more character. */
static void pass_unchanged(struct rewrite *rewrite, size_t end) {
    const uint8_t *text = rewrite->text + rewrite->done;
    size_t size = end - rewrite->done;
    rewrite->done = end;
    if (rewrite->filled + size + UTF8_MAX > REWRITE_SIZE)
        flush(rewrite);
    if (size && (rewrite->filled == 0 && (size > REWRITE_SIZE / 8 || end == rewrite->size))) {
        rewrite->characters->scan(rewrite->characters->sink, text, size);
        return;
    }
    memcpy(rewrite->out + rewrite->filled, text, size);
    rewrite->filled += size;
}

/* Respells the character at `at`, if it needs that. Returns its size, or 0 if out of memory. */
static size_t respell(struct rewrite *rewrite, size_t at) {
    struct characters *characters = rewrite->characters;
    struct utf8_char next = utf8_decode(rewrite->text + at, rewrite->size - at);
    bool stray = next.code == UTF8_ILL_FORMED;
    uint32_t folded = characters->respelling->folds ? unicode_fold(next.code) : next.code;
    size_t size = stray ? 1 : next.size;
    if (stray ? !characters->respelling->escapes : folded == next.code)
        return size;

    pass_unchanged(rewrite, at);
    uint8_t *out = rewrite->out + rewrite->filled;
    size_t written = stray ? escape_stray_byte(rewrite->text[at], out) : utf8_encode(folded, out);
    rewrite->filled += written;
    rewrite->done += size;
    if (written != size && !record_shift(characters, characters->scanner->offset + rewrite->filled,
                                         (int64_t)size - (int64_t)written))
        return 0;
    return size;
}

static bool respell_each(struct rewrite *rewrite) {
    for (size_t at = 0, size; at < rewrite->size; at += size) {
        size = rewrite->text[at] < 0x80 ? 1 : respell(rewrite, at);
        if (size == 0)
            return false;
    }
    return true;
}

/* The usual case: the triggers keep their length, so they are patched in one copy of their stretch.
 * Returns how many were, and leaves the rest. */
static size_t fold_in_place(struct rewrite *rewrite, const struct search *search) {
    const uint8_t *text = rewrite->text;
    size_t first = search->found[0], size = search->found[search->count - 1] + 2U - first, i = 0;
    pass_unchanged(rewrite, first);
    if (rewrite->filled + size + UTF8_MAX > REWRITE_SIZE)
        flush(rewrite);
    uint8_t *out = memcpy(rewrite->out + rewrite->filled, text + first, size);
    for (; i < search->count; i++) {
        size_t at = search->found[i];
        if (utf8_announced(text[at]) != 2 || !utf8_is_continuation(text[at + 1]))
            break;
        uint32_t folded = unicode_fold((text[at] & 0x1FU) << 6 | (text[at + 1] & 0x3FU));
        if (folded < 0x80 || folded >= 0x800)
            break;
        utf8_encode(folded, out + at - first);
    }
    size = i < search->count ? search->found[i] - first : size;
    rewrite->filled += size;
    rewrite->done += size;
    return i;
}

/* Looks only where the trigger filter points, and runs that only near bytes beyond ASCII. It may
 * go a little past `end`. */
static bool respell_triggers(struct rewrite *rewrite, size_t from, size_t end) {
    enum { STRETCH = 2048, MANY_TRIGGERS = 4 };
    const struct kernels *kernels = rewrite->characters->scanner->kernels;
    struct search search;
    search.text = rewrite->text;
    search.next = max_u64(from, rewrite->searched);
    end = min_u64(max_u64(end, search.next + CHUNK), rewrite->size - 1);
    while (search.next < end) {
        search.next += kernels->skip_ascii(search.text + search.next, end - search.next);
        search.end = min_u64(search.next + STRETCH, end);
        kernels->find_nibbles(&rewrite->characters->respelling->triggers, &search);
        size_t i = search.count >= MANY_TRIGGERS ? fold_in_place(rewrite, &search) : 0;
        for (; i < search.count; i++)
            if (search.text[search.found[i]] >= 0xC0 && !respell(rewrite, search.found[i]))
                return false;
    }
    rewrite->searched = search.next;
    return true;
}

static bool may_resize(const struct rewrite *rewrite) {
    for (uint64_t leads = rewrite->characters->respelling->resizing_leads; leads;
         leads &= leads - 1)
        if (memchr(rewrite->text, 0xC0 + __builtin_ctzll(leads), rewrite->size))
            return true;
    return false;
}

/* The scanner's probes, blind to the bits that folding changes, work on the text as it was sent.
 * Only what they point at is folded, and both ends of the piece, where a match may be cut. */
static bool respell_near_probes(struct rewrite *rewrite) {
    const struct scanner *scanner = rewrite->characters->scanner;
    size_t longest = scanner->automaton->longest;
    struct probes probes = scanner->tuning.probes;
    for (struct probe *probe = probes.each; probe < probes.each + MAX_PROBES; probe++) {
        probe->case_bit |= rewrite->characters->respelling->varying_bits[probe->offset];
        probe->byte |= probe->case_bit;
    }
    struct search search;
    search.text = rewrite->text;
    search.end = rewrite->size - longest;
    search.next = search.gates_open = 0;
    bool is_sound = respell_triggers(rewrite, 0, longest);
    while (is_sound && search.next < search.end) {
        scanner->kernels->find_probes(&probes, &search);
        /* Where candidates are thick, one search over them all is cheaper. */
        if (search.count >= ENOUGH_FOUND)
            return respell_triggers(rewrite, search.found[0], rewrite->size);
        for (size_t i = 0; is_sound && i < search.count; i++)
            is_sound = respell_triggers(rewrite, search.found[i], search.found[i] + longest);
    }
    return is_sound && respell_triggers(rewrite, search.end, rewrite->size);
}

static bool respell_piece(struct rewrite *rewrite) {
    const struct respelling *respelling = rewrite->characters->respelling;
    if (respelling->escapes || rewrite->size <= CHUNK)
        return respell_each(rewrite);
    size_t ends = 2 * ((size_t)rewrite->characters->scanner->automaton->longest + GROUP);
    if (respelling->has_variants && rewrite->size > ends && !may_resize(rewrite))
        return respell_near_probes(rewrite);
    return respell_triggers(rewrite, 0, rewrite->size);
}

static bool pass_respelled(struct characters *characters, const uint8_t *text, size_t size) {
    const struct respelling *respelling = characters->respelling;
    struct rewrite rewrite;
    rewrite.characters = characters;
    rewrite.text = text;
    rewrite.size = size;
    rewrite.done = rewrite.searched = rewrite.filled = 0;
    if ((respelling->escapes || respelling->has_triggers) && !respell_piece(&rewrite))
        return false;
    pass_unchanged(&rewrite, size);
    flush(&rewrite);
    return true;
}

/* Whether the list cares for Cyrillic capitals, and the text goes on in that script. */
static bool is_worth_folding(const struct characters *characters, const uint8_t *text,
                             size_t size) {
    const struct respelling *respelling = characters->respelling;
    const struct nibble_filter *triggers = &respelling->triggers;
    return size >= 2 * CHUNK && !respelling->has_variants &&
           (triggers->low[0][CYRILLIC_LEAD % 16] & triggers->high[0][CYRILLIC_LEAD / 16]) &&
           characters->scanner->kernels->has_shuffle && memchr(text, CYRILLIC_LEAD, 2 * CHUNK);
}

static NEVER_INLINE bool pass_folded(struct characters *characters, const uint8_t *text,
                                     size_t size) {
    uint8_t folded[FOLD_SIZE];
    characters->scanner->kernels->fold_cyrillic(text, size, folded);
    return pass_respelled(characters, folded, size);
}

static bool pass_whole(void *user, const void *bytes, size_t size) {
    struct characters *characters = user;
    const uint8_t *text = bytes;
    for (size_t part; is_worth_folding(characters, text, size); text += part, size -= part) {
        part = size <= FOLD_SIZE ? size : FOLD_SIZE - utf8_unfinished(text, FOLD_SIZE);
        if (!pass_folded(characters, text, part))
            return false;
    }
    return pass_respelled(characters, text, size);
}

static bool is_ascii(const uint8_t *text, size_t size) {
    uint64_t bits = 0;
    size_t at = 0;
    for (; size - at >= sizeof bits; at += sizeof bits)
        bits |= load_u64(text + at);
    for (; at < size; at++)
        bits |= text[at];
    return !(bits & HIGH_BITS);
}

bool characters_leave(const struct characters *characters, const uint8_t *text, size_t size) {
    const struct respelling *respelling = characters->respelling;
    return respelling->escapes || respelling->has_triggers ? is_ascii(text, size)
                                                           : !utf8_unfinished(text, size);
}

bool characters_feed(struct characters *characters, const uint8_t *text, size_t size) {
    return utf8_join(&characters->joiner, text, size, pass_whole, characters);
}

bool characters_finish(struct characters *characters) {
    return utf8_release(&characters->joiner, pass_whole, characters);
}
