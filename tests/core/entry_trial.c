#include "core/entry_trial.h"

#include "check.h"

/* Each is read as one character at most, so that the order as read is the order as sent. */
static const char *const letters[] = {"a", "A", "b",  "c",       "4",  "_",  "-",
                                      ".", " ", "\t", "*",       "?",  "é",  "É",
                                      "а", "Б", "ａ", "e\u0301", "發", "发", "😀"};
static const char *const name_parts[] = {"a", "B", "ab", ".", ".", "-", "é", "发", " ", "_", "+"};
static const char *const bases[] = {"A", "a", "C", "G", "T", "t", "U", "u", "N", "r", "B", "-"};

struct alphabet {
    const char *each[8];
    size_t count;
};

#define PICK(random, array) ((array)[random_below(random, COUNT_OF(array))])

static struct alphabet alphabet_for(struct random *random, kmp_syntax syntax) {
    struct alphabet alphabet = {.count = 2 + random_below(random, COUNT_OF(alphabet.each) - 1)};
    for (size_t i = 0; i < alphabet.count; i++)
        alphabet.each[i] = syntax == KMP_SYNTAX_IUPAC    ? PICK(random, bases)
                           : syntax == KMP_SYNTAX_DOMAIN ? PICK(random, name_parts)
                                                         : PICK(random, letters);
    return alphabet;
}

static const char *letter_of(struct random *random, const struct alphabet *alphabet) {
    return alphabet->each[random_below(random, alphabet->count)];
}

static char *add_letters(struct random *random, const struct alphabet *alphabet, size_t count,
                         char *out) {
    while (count--)
        out = stpcpy(out, letter_of(random, alphabet));
    return out;
}

static void choose_options(struct random *random, struct entry_trial *trial) {
    static const unsigned rare_flags[] = {KMP_IGNORE_CASE,    KMP_WHOLE_WORD,       KMP_NFKC,
                                          KMP_IGNORE_ACCENTS, KMP_SKIP_PUNCTUATION, KMP_SKIP_SPACES,
                                          KMP_COLLAPSE_SPACES};
    trial->flags = (unsigned)random_below(random, 3);
    for (size_t i = 0; i < COUNT_OF(rare_flags); i++)
        trial->flags |= one_in(random, i < 2 ? 3 : 8) ? rare_flags[i] : 0;
    trial->syntax = one_in(random, 3) ? KMP_SYNTAX_LITERAL : (kmp_syntax)random_below(random, 4);
    if (trial->syntax == KMP_SYNTAX_IUPAC && one_in(random, 2))
        trial->flags |= KMP_BOTH_STRANDS;
    if (trial->syntax == KMP_SYNTAX_LITERAL) {
        trial->fragments = one_in(random, 3) ? 6 + (unsigned)random_below(random, 3) : 0;
        trial->in_base64 = one_in(random, 3);
    }
    trial->skip_chars = one_in(random, 8) ? "c发" : "";
    trial->word_chars = one_in(random, 4) ? "+?发" : "";
}

/* One code point each, since the two sides are counted so. */
static void choose_map(struct random *random, const struct alphabet *alphabet,
                       struct entry_trial *trial) {
    char *from = trial->map_from, *to = trial->map_to;
    for (size_t left = one_in(random, 2) ? 1 + random_below(random, 8) : 0; left; left--) {
        const char *source =
            one_in(random, 4) ? PICK(random, letters) : letter_of(random, alphabet);
        const char *target =
            one_in(random, 4) ? PICK(random, letters) : letter_of(random, alphabet);
        if (strcmp(source, "e\u0301") == 0 || strcmp(target, "e\u0301") == 0 ||
            strcmp(source, "ab") == 0 || strcmp(target, "ab") == 0)
            continue;
        from = stpcpy(from, source);
        to = stpcpy(to, target);
    }
}

static void write_entry(const struct entry_trial *trial, struct random *random, const char *core,
                        char *out) {
    static const char *const stars[][2] = {{"", ""},    {"*", ""},   {"", "*"},     {"*", "*"},
                                           {"\\*", ""}, {"", "\\*"}, {"", "\\\\*"}, {"\\", ""}};
    static const char *const dots[][2] = {{"", ""},   {"", ""},    {".", ""},    {"", "."},
                                          {"*.", ""}, {"||", "^"}, {"a[.]", ""}, {"||", ""}};
    const char *const *ends = stars[0];
    if (trial->syntax == KMP_SYNTAX_WILDCARD)
        ends = PICK(random, stars);
    if (trial->syntax == KMP_SYNTAX_DOMAIN)
        ends = PICK(random, dots);
    stpcpy(stpcpy(stpcpy(out, ends[0]), core), ends[1]);
}

/* A piece of text that is a core, a part of one, one inside base64, or something else. */
static void write_piece(const struct entry_trial *trial, struct random *random, const char *core,
                        char *out) {
    static const char *const strays[] = {"\xE7", "\xE7\x99", "\x99", "\xD0", "\xE0\x90\xB0"};
    char *end = stpcpy(out, core);
    if (one_in(random, 20)) {
        stpcpy(out, PICK(random, strays));
    } else if (trial->in_base64 && one_in(random, 2)) {
        char framed[2 * TRIAL_STRING];
        stpcpy(stpcpy(stpcpy(framed, &"x\xFF"[random_below(random, 3)]), core), "~");
        plain_base64((uint8_t *)framed, strlen(framed) - one_in(random, 2), out);
        for (bool for_urls = one_in(random, 2); for_urls && (end = strpbrk(out, "+/"));)
            *end = *end == '+' ? '-' : '_';
    } else if (one_in(random, 4)) {
        out[random_below(random, (size_t)(end - out) + 1)] = '\0';
    }
}

static void write_text(struct entry_trial *trial, struct random *random,
                       const struct alphabet *alphabet, char cores[][TRIAL_STRING], size_t size) {
    enum {
        NEAR_GAP = 20
    }; /* a letter that nothing drops comes this often, so no gap is too long */
    trial->text = zeroed(size + 4 * (size_t)TRIAL_STRING, 1);
    char *start = (char *)trial->text, *end = start, *last_kept = start;
    while ((size_t)(end - start) < size) {
        if (end - last_kept > NEAR_GAP)
            last_kept = end = stpcpy(end, "z");
        if (one_in(random, 2))
            write_piece(trial, random, cores[random_below(random, trial->entry_count)], end);
        else
            add_letters(random, alphabet, 1, end);
        end += strlen(end);
        if (size > 1000 && one_in(random, 200)) /* stretches for the reader to pass over */
            for (size_t left = random_below(random, 3000); left && (size_t)(end - start) < size;
                 left--)
                *end++ = 'z';
    }
    trial->size = (size_t)(end - start);
}

struct entry_trial entry_trial_new(struct random *random, size_t size) {
    struct entry_trial trial = {.entry_count = 1 + random_below(random, MOST_ENTRIES)};
    choose_options(random, &trial);
    struct alphabet alphabet = alphabet_for(random, trial.syntax);
    choose_map(random, &alphabet, &trial);
    CHECK(trial.entry_count > 0);
    char cores[MOST_ENTRIES][TRIAL_STRING];
    size_t longest = trial.fragments || trial.in_base64 ? 11 : 4;
    for (size_t i = 0; i < trial.entry_count; i++) {
        if (i && one_in(random, 4))
            memcpy(cores[i], cores[random_below(random, i)], TRIAL_STRING);
        else
            add_letters(random, &alphabet, 1 + random_below(random, longest), cores[i]);
        write_entry(&trial, random, cores[i], trial.entries[i]);
    }
    trial.phrase_count = one_in(random, 4) ? 1 + random_below(random, MOST_PHRASES) : 0;
    trial.flags |= trial.phrase_count ? KMP_WITH_ALLOW : 0U;
    for (size_t i = 0; i < trial.phrase_count; i++)
        add_letters(random, &alphabet, random_below(random, 2),
                    stpcpy(trial.phrases[i], cores[random_below(random, trial.entry_count)]));
    write_text(&trial, random, &alphabet, cores, size);
    return trial;
}
