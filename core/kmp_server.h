/* libkmp: what only a server needs. It names lists by their content, caches matchers, and accounts
 * for memory and time. kmp.h includes it. */
#ifndef KMP_SERVER_H
#define KMP_SERVER_H

#include "kmp.h"

#ifdef __cplusplus
extern "C" {
#endif
#ifdef __GNUC__
#pragma GCC visibility push(default)
#endif

/* ---- Lists and options: their names and sizes ---- */

#define KMP_WIRE_LENGTH_SIZE 4

/* The bytes that the digest is taken over: for each entry, its size in KMP_WIRE_LENGTH_SIZE bytes,
 * little-endian, and then the entry. They stay valid until the list changes. */
const void *kmp_list_wire(const kmp_list *list, size_t *size);
/* The same hash, BLAKE2b-256, of any bytes. */
void kmp_digest(const void *bytes, size_t size, uint8_t digest[KMP_DIGEST_SIZE]);

typedef enum {
    KMP_LIST_MEMORY, /* the bytes that it holds */
    KMP_LIST_LONGEST /* the size of its longest entry */
} kmp_list_figure;

uint64_t kmp_list_read(const kmp_list *list, kmp_list_figure figure);

/* A collision-resistant name for the list with this digest, compiled with these options. */
void kmp_options_key(const kmp_options *options, const uint8_t digest[KMP_DIGEST_SIZE],
                     uint8_t key[KMP_DIGEST_SIZE]);

/* What the entries of a list stand for. Equal strings may be counted twice. */
typedef struct {
    uint64_t strings, bytes;
    size_t entry; /* the one that stands for the most strings */
    uint64_t entry_strings;
} kmp_expansion;

/* Counts the strings without making them. Past either limit it stops with KMP_ERR_TOO_LARGE, and
 * the figures are those up to there. The limits do not apply to options under which an entry stands
 * only for itself and its reverse complement. */
kmp_status kmp_list_expansion(const kmp_list *list, const kmp_options *options,
                              uint64_t max_strings, uint64_t max_bytes, kmp_expansion *expansion);

/* ---- Compiling ---- */

/* Is called every millisecond or so during long work. False stops that, with KMP_ERR_STOPPED. */
typedef bool kmp_pace_fn(void *user);

/* kmp_compile_with, which `on_pace` can stop. Either function may be NULL, and both get `user`. */
kmp_status kmp_compile_paced(const kmp_list *patterns, const kmp_options *options,
                             kmp_admit_fn *admit, kmp_pace_fn *on_pace, void *user,
                             kmp_matcher **matcher);
/* The most memory that a compilation holds for a while beside what `admit` is told. */
uint64_t kmp_compile_scratch(const kmp_list *patterns, const kmp_options *options);

/* ---- What a matcher holds ---- */

typedef enum {
    KMP_MATCHER_MEMORY,       /* the bytes that it holds */
    KMP_MATCHER_PATTERNS,     /* how many it has */
    KMP_MATCHER_LONGEST,      /* the size of the longest, as given */
    KMP_MATCHER_MOST_AT_ONCE, /* a bound on the matches that end at one place */
    KMP_MATCHER_IS_ASCII,     /* 1 if every pattern is */
    KMP_MATCHER_HAS_NUL,      /* 1 if some pattern holds a zero byte */
    KMP_MATCHER_BLANKS,   /* patterns that match nothing, since all their characters are dropped */
    KMP_MATCHER_TAKEN_OUT /* patterns that KMP_BY_LINE took out */
} kmp_matcher_figure;

uint64_t kmp_matcher_read(const kmp_matcher *matcher, kmp_matcher_figure figure);
/* False only if no pattern, as given, holds these bytes. */
bool kmp_matcher_may_hold(const kmp_matcher *matcher, const void *bytes, size_t size);
/* The pattern of a list of one, as given, or else NULL. It lasts as long as the matcher. */
const void *kmp_matcher_only_pattern(const kmp_matcher *matcher, size_t *size);
/* The nth of the blank patterns, as given, and its index. NULL if there are fewer. */
const void *kmp_matcher_blank(const kmp_matcher *matcher, size_t nth, size_t *size,
                              uint32_t *pattern);

/* Entries that may not mean what their writer thinks. */
typedef enum {
    KMP_ODD_LONG_GAP,     /* has more than 64 dropped characters in a row, so misses itself */
    KMP_ODD_INNER_STAR,   /* a wildcard with a `*` that is not at an end, and so is itself */
    KMP_ODD_NO_NAME,      /* a domain that is no host name, and matches nothing */
    KMP_ODD_NO_BASES,     /* under KMP_SYNTAX_IUPAC, has a character that is no base or code */
    KMP_ODD_JSON_ESCAPES, /* holds `"`, a backslash or a control, which JSON escapes */
    KMP_ODD_IUPAC_CODES,  /* a literal of bases with a code such as N, which is itself */
    KMP_ODD_DROPPED_PAIR  /* not an entry: a pair of the map with a side that is no one character */
} kmp_oddity;

/* How many there are. Sets `first` to the first one's index in the list as given, or in the map. */
uint64_t kmp_matcher_oddity(const kmp_matcher *matcher, kmp_oddity oddity, size_t *first);

/* ---- A cache of matchers: bounded in bytes, least recently used out ---- */

typedef struct kmp_cache kmp_cache;

typedef enum {
    KMP_CACHE_HITS,
    KMP_CACHE_MISSES,
    KMP_CACHE_EVICTIONS,
    KMP_CACHE_BYTES
} kmp_cache_figure;

typedef enum {
    KMP_FOUND,    /* it was there, or another thread was compiling it */
    KMP_ADDED,    /* compiled by this call and kept */
    KMP_NOT_KEPT, /* compiled by this call; matchers in use leave no room for it */
} kmp_origin;

kmp_cache *kmp_cache_new(uint64_t max_bytes); /* NULL if out of memory */
void kmp_cache_free(kmp_cache *cache);        /* matchers handed out stay valid */
/* kmp_compile through the cache. Release the matcher as usual. */
kmp_status kmp_cache_get(kmp_cache *cache, const kmp_list *patterns, unsigned flags,
                         kmp_admit_fn *admit, void *user, kmp_matcher **matcher,
                         kmp_origin *origin);
/* A matcher that is ready now, or NULL. Never compiles and never waits for a compilation. */
kmp_matcher *kmp_cache_find(kmp_cache *cache, const uint8_t digest[KMP_DIGEST_SIZE],
                            unsigned flags);
/* The same two for kmp_compile_with. */
kmp_status kmp_cache_get_with(kmp_cache *cache, const kmp_list *patterns,
                              const kmp_options *options, kmp_admit_fn *admit, void *user,
                              kmp_matcher **matcher, kmp_origin *origin);
kmp_matcher *kmp_cache_find_with(kmp_cache *cache, const uint8_t digest[KMP_DIGEST_SIZE],
                                 const kmp_options *options);
/* The same for kmp_compile_paced. */
kmp_status kmp_cache_get_paced(kmp_cache *cache, const kmp_list *patterns,
                               const kmp_options *options, kmp_admit_fn *admit,
                               kmp_pace_fn *on_pace, void *user, kmp_matcher **matcher,
                               kmp_origin *origin);
/* Keeps a matcher that was KMP_NOT_KEPT after all, by putting out the least recently asked for of
 * those in use. `admit` is told their size, and may refuse it; it must not call the cache. */
bool kmp_cache_insist(kmp_cache *cache, const uint8_t digest[KMP_DIGEST_SIZE],
                      const kmp_options *options, kmp_matcher *matcher, kmp_admit_fn *admit,
                      void *user);
/* Frees the matchers that were put out and are no longer in use, and returns their size. */
uint64_t kmp_cache_sweep(kmp_cache *cache);
uint64_t kmp_cache_read(kmp_cache *cache, kmp_cache_figure figure);

/* ---- Streams that share a process, and cursors that outlive a list ---- */

/* With allowed phrases, or whole words in a loose reading, every occurrence is judged by itself, so
 * one piece can take long. `on_pace` can then stop the stream. */
void kmp_stream_pace(kmp_stream *stream, kmp_pace_fn *on_pace);

/* The bytes that the stream holds now. They grow with the patterns, not with the text. */
uint64_t kmp_stream_memory(const kmp_stream *stream);

typedef enum {
    KMP_BIND_OPTION,        /* must stay the same, such as what a kmp_rewrite_fn works from */
    KMP_BIND_CONTENT,       /* belongs to a named list, and may change with it */
    KMP_BIND_PATTERNS_NAME, /* the name under which the patterns may change */
    KMP_BIND_ALLOWED_NAME   /* the same for the first list of allowed phrases */
} kmp_binding;

/* Ties the stream's cursors to these bytes too. It is an option, and may be called many times.
 *
 * If only named lists have changed, restoring gives KMP_ERR_CURSOR_STALE. With KMP_FOLLOW it goes
 * on instead: the new lists judge the unsettled text. */
kmp_status kmp_stream_bind(kmp_stream *stream, kmp_binding binding, const void *bytes, size_t size);

#ifdef __GNUC__
#pragma GCC visibility pop
#endif
#ifdef __cplusplus
}
#endif
#endif
