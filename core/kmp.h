/* libkmp: exact string matching over streams, in constant time per byte.
 *
 * Collect patterns in a kmp_list, compile it to a kmp_matcher, open a kmp_stream on that, feed the
 * text in pieces of any size, and finish. The result never depends on where the pieces were cut.
 *
 * Matchers and caches may be shared by threads. A stream belongs to one thread at a time, and
 * feeding it takes up to 320 KiB of stack. Functions that free accept NULL.
 */
#ifndef KMP_H
#define KMP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#ifdef __GNUC__
#pragma GCC visibility push(default)
#endif

#define KMP_VERSION "1.2.0"

typedef enum {
    KMP_OK = 0,
    KMP_ERR_MEMORY,         /* an allocation failed */
    KMP_ERR_ARGUMENT,       /* an empty list or pattern, a bad option, or a call out of order */
    KMP_ERR_TOO_LARGE,      /* past what the library can index */
    KMP_ERR_REFUSED,        /* the kmp_admit_fn said no */
    KMP_ERR_STOPPED,        /* a callback returned false */
    KMP_ERR_CURSOR_DAMAGED, /* not a cursor, or changed since it was saved */
    KMP_ERR_CURSOR_FOREIGN, /* saved with other patterns or options */
    KMP_ERR_CURSOR_VERSION, /* saved by a later release */
    KMP_ERR_CURSOR_STALE,   /* saved before a named list changed; see KMP_FOLLOW */
    KMP_ERR_TOO_DENSE       /* too many occurrences per byte had to be judged one by one */
} kmp_status;

const char *kmp_status_text(kmp_status status);

/* Writes, for each of the `size` prefixes, the length of its longest proper border. */
void kmp_borders(const void *bytes, uint32_t size, uint32_t *borders);

/* ---- Lists of byte strings ---- */

typedef struct kmp_list kmp_list;

#define KMP_DIGEST_SIZE 32

kmp_list *kmp_list_new(void); /* NULL if out of memory */
void kmp_list_free(kmp_list *list);
kmp_status kmp_list_add(kmp_list *list, const void *bytes, size_t size); /* copies the bytes */
size_t kmp_list_count(const kmp_list *list);
/* The bytes stay valid until the list changes. NULL if there is no such entry. */
const void *kmp_list_get(const kmp_list *list, size_t index, size_t *size);
/* A collision-resistant name for the list's content, the same in every release. */
void kmp_list_digest(const kmp_list *list, uint8_t digest[KMP_DIGEST_SIZE]);

/* ---- Compiled patterns ---- */

typedef struct kmp_matcher kmp_matcher;

/* Without a LEFTMOST flag every occurrence is reported, ordered by end, start and index. */
enum {
    KMP_LEFTMOST_LONGEST = 1, /* no overlaps: the earliest start wins, then the longest */
    KMP_LEFTMOST_FIRST = 2,   /* no overlaps: the earliest start wins, then the first listed */
    KMP_IGNORE_CASE = 4,      /* Unicode simple case folding of UTF-8 */
    KMP_WHOLE_WORD = 8,       /* no occurrence that begins or ends inside a word */

    /* These change how text and patterns alike are read. Offsets stay those of the text as given.
     * More than 64 dropped characters in a row break a match. */
    KMP_NFC = 16,               /* canonically equal spellings are equal */
    KMP_NFKC = 32,              /* also widths and ligatures; case folding is then full */
    KMP_IGNORE_ACCENTS = 64,    /* as NFC, and drop accents and Hebrew and Arabic vowel points */
    KMP_SKIP_NEWLINES = 128,    /* drop CR and LF */
    KMP_SKIP_SPACES = 256,      /* drop White_Space */
    KMP_SKIP_PUNCTUATION = 512, /* drop punctuation, symbols and emoji */
    KMP_SKIP_INVISIBLE = 1024,  /* drop Default_Ignorable_Code_Point */
    KMP_COLLAPSE_SPACES = 2048, /* read a run of White_Space as one space */

    KMP_WITH_ALLOW = 4096, /* both matchers of kmp_stream_allow need it */

    /* Pattern i becomes 2i, and 2i + 1 is its reverse complement, by IUPAC's codes. */
    KMP_BOTH_STRANDS = 8192,
    /* No match holds a line end: the text's CR and LF are never dropped, collapsed or part of a
     * word, and patterns that hold one, as read, are taken out of the list. Where entries stand for
     * several strings, only those strings are taken out, and the entries keep their numbers. */
    KMP_BY_LINE = 16384,
    /* With KMP_BY_LINE, for whole lines: each pattern is searched with an LF before and after it.
     * If several patterns are equal, only the first is reported. */
    KMP_FRAME_LINES = 32768
};

/* Flags, with characters to drop and, for KMP_WHOLE_WORD, further word characters. Both strings are
 * UTF-8, may be empty, and are copied. Threads may share options once they are set. */
typedef struct kmp_options kmp_options;

kmp_status kmp_options_new(unsigned flags, const void *skip_chars, size_t skip_size,
                           const void *word_chars, size_t word_size, kmp_options **options);
void kmp_options_free(kmp_options *options);

/* What an entry of the list stands for. */
typedef enum {
    KMP_SYNTAX_LITERAL,  /* itself */
    KMP_SYNTAX_WILDCARD, /* a whole word; a `*` at an end lifts that rule for the end */
    KMP_SYNTAX_DOMAIN,   /* a host name and all beneath it, in any case */
    KMP_SYNTAX_IUPAC     /* bases, in any case, with codes such as N for several */
} kmp_syntax;

/* Kinds of escapes. The text is searched as given, and with them undone once and twice. */
enum {
    KMP_ESCAPE_BACKSLASH = 1,
    KMP_ESCAPE_PERCENT = 2, /* also reads `+` as a space */
    KMP_ESCAPE_HTML = 4,
    KMP_ESCAPE_ANSI = 8
};

typedef enum {
    /* These take a number. */
    KMP_SYNTAX,     /* a kmp_syntax */
    KMP_FRAGMENTS,  /* 6 to 256: a longer entry stands for each so many of its characters */
    KMP_IN_BASE64,  /* 1: an entry also stands for itself inside base64 */
    KMP_UNESCAPE,   /* KMP_ESCAPE_ bits */
    KMP_AS_PHRASES, /* 1: for kmp_stream_allow. Each entry stands for itself, whatever is set */
    /* These take UTF-8, which is copied. */
    KMP_SKIP_CHARS,
    KMP_WORD_CHARS,
    KMP_MAP_FROM, /* each of these characters is read as */
    KMP_MAP_TO    /* the one at the same place here */
} kmp_setting;

/* A setting reads either `number`, or `bytes` and `size`. Settings that do not go together are
 * KMP_ERR_ARGUMENT when a list is compiled. */
kmp_status kmp_options_set(kmp_options *options, kmp_setting setting, uint64_t number,
                           const void *bytes, size_t size);

/* Is told the automaton's size before that memory is taken, and may refuse it. For a long list
 * that is an upper estimate. In the rare case that it falls short, a new total is told. */
typedef bool kmp_admit_fn(void *user, uint64_t bytes);

/* `admit` may be NULL. The matcher does not refer to the list afterwards. */
kmp_status kmp_compile(const kmp_list *patterns, unsigned flags, kmp_admit_fn *admit, void *user,
                       kmp_matcher **matcher);
/* The same with options. It also takes an empty list, which matches nothing. */
kmp_status kmp_compile_with(const kmp_list *patterns, const kmp_options *options,
                            kmp_admit_fn *admit, void *user, kmp_matcher **matcher);
/* Returns the matcher, which then needs one more release. */
kmp_matcher *kmp_matcher_retain(kmp_matcher *matcher);
void kmp_matcher_release(kmp_matcher *matcher);

/* ---- Streams ---- */

typedef struct kmp_stream kmp_stream;

/* Half-open offsets from the start of the stream, and the pattern's index in its list. */
typedef struct {
    uint64_t start, end;
    uint32_t pattern;
} kmp_match;

typedef struct {
    uint64_t line, column; /* of the start, from 1; with KMP_LINES */
    const char *text;      /* `before`, `length` and `after` bytes in a row; with KMP_CONTEXT */
    size_t before, length, after;
} kmp_place;

/* Takes matches in order, several at a time. `places` runs beside `matches` with KMP_LINES or
 * KMP_CONTEXT and is otherwise NULL. Both last until the call returns. False stops the stream. */
typedef bool kmp_match_fn(void *user, const kmp_match *matches, const kmp_place *places,
                          size_t count);
typedef bool kmp_text_fn(void *user, const void *bytes, size_t size);

/* A position counts what its prefix decodes to, with one U+FFFD per ill-formed piece. */
typedef enum { KMP_UNIT_BYTE, KMP_UNIT_CHAR, KMP_UNIT_UTF16 } kmp_unit;

typedef enum {
    KMP_KERNEL_AUTO,
    KMP_KERNEL_PORTABLE,
    KMP_KERNEL_SSE,
    KMP_KERNEL_AVX2,
    KMP_KERNEL_AVX512,
    KMP_KERNEL_NEON
} kmp_kernel;

bool kmp_kernel_runs(kmp_kernel kernel); /* on this CPU */

#define KMP_MAX_CONTEXT 256
#define KMP_MAX_ALLOW 2
#define KMP_MAX_LISTS 16

typedef enum {
    KMP_LIMIT,     /* deliver this many matches and only count the rest */
    KMP_UNIT,      /* a kmp_unit for offsets and columns */
    KMP_LINES,     /* 1: give line and column. Lines end at LF, CRLF or a lone CR */
    KMP_CONTEXT,   /* give the matched text and this many characters on each side */
    KMP_COUNTS,    /* 1: keep a total per pattern */
    KMP_RESUMABLE, /* 1: allow kmp_stream_save and kmp_stream_restore */
    KMP_KERNEL,    /* a kmp_kernel; KMP_ERR_ARGUMENT if this CPU lacks it */
    KMP_FOLLOW,    /* 1: restore a cursor although a named list has changed; see kmp_stream_bind */
    KMP_MODE,      /* a LEFTMOST flag, or 0, for matchers that were compiled without one */
    KMP_ANY_MATCH  /* 1: of overlapping matches, only some need be reported */
} kmp_option;

/* With a NULL callback the stream only counts. It holds its own reference to the matcher. */
kmp_status kmp_stream_open(kmp_matcher *matcher, kmp_match_fn *on_matches, void *user,
                           kmp_stream **stream);
void kmp_stream_close(kmp_stream *stream);

/* Options come before any text and before kmp_stream_restore. */
kmp_status kmp_stream_set(kmp_stream *stream, kmp_option option, uint64_t value);
/* Searches for a further list too, with its own options. No matcher of such a stream may have a
 * LEFTMOST flag; KMP_MODE chooses among the occurrences of all. The patterns are numbered on from
 * those of the list before. kmp_stream_allow and kmp_stream_extend apply to the latest list. */
kmp_status kmp_stream_add(kmp_stream *stream, kmp_matcher *matcher);
/* Drops each occurrence that lies inside an occurrence of a phrase, before the mode chooses. The
 * matchers have the same options, their modes aside. A stream takes up to KMP_MAX_ALLOW lists of
 * phrases, and holds its own references. */
kmp_status kmp_stream_allow(kmp_stream *stream, kmp_matcher *phrases);
/* Makes the stream pass its text to `on_text` with matches replaced, instead of listing them.
 * `replacements` has one entry, or one per pattern, and must outlive the stream. With
 * `per_character` the entry is written once for each matched character.
 *
 * Without a LEFTMOST flag, occurrences that share a character join into a run. That may have any
 * length, and is one match, of its leftmost-longest pattern. */
kmp_status kmp_stream_replace(kmp_stream *stream, const kmp_list *replacements, bool per_character,
                              kmp_text_fn *on_text);

/* What stands for a match: `before`, then perhaps the matched text, then `after`. */
typedef struct {
    const void *before, *after;
    size_t before_size, after_size;
    bool keeps_text;
} kmp_rewrite;

/* Fills in a zeroed kmp_rewrite. The bytes must last until it is called again, or the call on the
 * stream returns. False stops the stream. */
typedef bool kmp_rewrite_fn(void *user, uint32_t pattern, kmp_rewrite *rewrite);

/* As kmp_stream_replace, with replacements that the caller makes up. */
kmp_status kmp_stream_rewrite(kmp_stream *stream, kmp_rewrite_fn *rewrite, kmp_text_fn *on_text);

/* A step from the text to what it becomes. The first three pass over the text's next bytes. */
typedef enum {
    KMP_KEEP,         /* they are part of no match */
    KMP_KEEP_MATCHED, /* they are part of a match that keeps its text */
    KMP_DROP,
    KMP_PUT_BEFORE, /* new bytes, which go with the text's next byte */
    KMP_PUT_AFTER   /* new bytes, which go with the byte that was passed last */
} kmp_edit;

typedef bool kmp_edit_fn(void *user, kmp_edit edit, const void *bytes, size_t size);

/* Makes a stream that replaces tell `on_edit` each step, instead of calling `on_text`. This is for
 * a caller that holds the text in another form, such as with its escapes. */
kmp_status kmp_stream_edit(kmp_stream *stream, kmp_edit_fn *on_edit);

/* How far the replaced stretch goes on after an occurrence. */
typedef enum {
    KMP_EXTEND_WORD, /* through word characters; `bytes` are further ones */
    KMP_EXTEND_LINE, /* up to the line end */
    KMP_EXTEND_TEXT, /* to the end of the text */
    KMP_EXTEND_UNTIL /* through the next `bytes`, or else to the end of the text */
} kmp_extension;

/* For a stream that replaces, with no LEFTMOST flag. The bytes are copied. */
kmp_status kmp_stream_extend(kmp_stream *stream, kmp_extension extension, const void *bytes,
                             size_t size);

/* Reports all that the text so far decides. An error sticks: later calls return it too. */
kmp_status kmp_stream_feed(kmp_stream *stream, const void *bytes, size_t size);
/* Ends the text and reports what was held back. */
kmp_status kmp_stream_finish(kmp_stream *stream);
/* Drops the text, the counts and any error, and keeps the options, so that a new text can begin.
 * Its cost does not depend on the list. */
void kmp_stream_reset(kmp_stream *stream);

typedef struct {
    const void *bytes;
    size_t size;
} kmp_text;

/* False stops the stream. */
typedef bool kmp_index_fn(void *user, size_t index);

/* Searches each text by itself, as if by reset, feed and finish, but much faster if they are short.
 * `on_begin` comes before the other callbacks for a text, and `on_end` after them, while the counts
 * are that text's. Either may be NULL. A text without a match may be passed over with no call at
 * all, so a caller that replaces copies such a text itself. */
kmp_status kmp_stream_search_many(kmp_stream *stream, const kmp_text *texts, size_t count,
                                  kmp_index_fn *on_begin, kmp_index_fn *on_end);

typedef struct {
    uint64_t count;
    uint32_t pattern;
} kmp_total;

/* Matches since the stream was opened or reset, delivered or not. */
uint64_t kmp_stream_count(const kmp_stream *stream);
/* The same for each pattern. Needs KMP_COUNTS, and room for one total per pattern. */
kmp_status kmp_stream_counts(const kmp_stream *stream, uint64_t *totals);
/* The same for only the patterns that occurred, by count downwards and then by index. Its cost
 * follows their number. Needs KMP_COUNTS. The totals last until the next call on the stream. */
kmp_status kmp_stream_tally(kmp_stream *stream, const kmp_total **totals, size_t *count);
/* The offset before which no unreported match can start. */
uint64_t kmp_stream_settled(kmp_stream *stream);

/* A cursor lets a fresh stream with the same patterns and options go on from here, in any process
 * and any later release. It holds the unsettled text. The caller frees it with free(). Restoring
 * feeds that text, so it may call the callbacks. */
kmp_status kmp_stream_save(kmp_stream *stream, uint8_t **cursor, size_t *size);
kmp_status kmp_stream_restore(kmp_stream *stream, const uint8_t *cursor, size_t size);

#ifdef __GNUC__
#pragma GCC visibility pop
#endif
#ifdef __cplusplus
}
#endif

#include "kmp_server.h"

#endif
