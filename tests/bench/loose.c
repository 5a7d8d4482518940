/* Loose readings, as a share of the plain search for the same list in the same text. */
#include "bench/bench.h"

enum { WORDS = 5000, SKIPS = KMP_SKIP_SPACES | KMP_SKIP_PUNCTUATION };

static void reading_row(const char *name, const kmp_list *patterns, struct text text,
                        unsigned flags, double target) {
    option_row(name, (struct job){.patterns = patterns, .text = text}, (struct job){.flags = flags},
               target);
}

static void hostile_row(const char *name, const kmp_list *patterns, const char *unit,
                        unsigned flags) {
    struct text text = text_repeating(unit, MIB);
    reading_row(name, patterns, text, flags, 0);
    free(text.bytes);
}

void bench_loose(void) {
    kmp_list *en = patterns_from_lines(text_named("words"), WORDS, 5);
    kmp_list *ru = patterns_from_lines(text_named("russian-words"), WORDS, 5);
    kmp_list *zh = patterns_from_lines(text_named("chinese-words"), WORDS, 5);
    struct text english = text_named("sayings"), russian = text_named("russian");
    struct text chinese = text_named("chinese");
    heading("Loose reading, 5,000 words", "Work | With | Without | Ratio | Target");
    reading_row("English, `normalize=nfc`", en, english, KMP_NFC, 0.8);
    reading_row("English, `normalize=nfkc`", en, english, KMP_NFKC, 0.8);
    reading_row("Russian, `normalize=nfc`", ru, russian, KMP_NFC, 0.8);
    reading_row("Russian, `normalize=nfkc`", ru, russian, KMP_NFKC, 0.8);
    reading_row("Chinese, `normalize=nfc`", zh, chinese, KMP_NFC, 0.8);
    reading_row("Chinese, `normalize=nfkc`, which changes its punctuation", zh, chinese, KMP_NFKC,
                0);
    reading_row("Russian, `ignore_accents`", ru, russian, KMP_IGNORE_ACCENTS, 0.5);
    reading_row("English, `skip=spaces,punctuation`", en, english, SKIPS, 0.4);
    reading_row("English, the same with `whole_word`", en, english, SKIPS | KMP_WHOLE_WORD, 0);
    reading_row("Russian, `skip=spaces,punctuation`", ru, russian, SKIPS, 0);
    reading_row("Chinese, `skip=spaces,punctuation`", zh, chinese, SKIPS, 0);
    reading_row("English, `skip=newlines`", en, english, KMP_SKIP_NEWLINES, 0);
    reading_row("English, `collapse_spaces`", en, english, KMP_COLLAPSE_SPACES, 0);
    hostile_row("endless marks out of order, `normalize=nfc`", en, "\u0301\u0323\u05BC", KMP_NFC);
    hostile_row("endless U+FDFA, `normalize=nfkc`", en, "\uFDFA", KMP_NFKC);
    hostile_row("endless emoji, `skip=spaces,punctuation`", en, "\U0001F600", SKIPS);
    kmp_list_free(en);
    kmp_list_free(ru);
    kmp_list_free(zh);
}
