/* Matchers by digest and options: a hash table whose entries also form a list in order of use. */
#include <pthread.h>

#include "compile/matcher.h"
#include "hash.h"

/* A matcher takes over 1 KiB, so with one bucket per 4 KiB of capacity chains stay short. */
enum { BYTES_PER_BUCKET = 4096, MAX_BUCKETS = 1 << 22 };

struct cache_key {
    uint8_t digest[KMP_DIGEST_SIZE];
    struct options_name options;
};

struct entry {
    struct cache_key key;
    kmp_matcher *matcher; /* NULL while it is being compiled */
    struct entry *chain, *newer, *older;
};

struct kmp_cache {
    pthread_mutex_t lock;
    pthread_cond_t compiled;
    uint64_t secret[3];
    uint64_t max_bytes;
    uint64_t figures[KMP_CACHE_BYTES + 1];
    struct entry ring;     /* ring.newer is the oldest entry, ring.older the newest */
    struct entry *put_out; /* while they were in use; chained, and not counted in the figures */
    size_t bucket_mask;
    struct entry *buckets[];
};

kmp_cache *kmp_cache_new(uint64_t max_bytes) {
    size_t buckets = power_of_two_above(min_u64(max_bytes / BYTES_PER_BUCKET, MAX_BUCKETS - 1));
    kmp_cache *cache = calloc(1, sizeof *cache + buckets * sizeof(struct entry *));
    if (!cache || !hash_random_key(cache->secret, sizeof cache->secret)) {
        free(cache);
        return NULL;
    }
    cache->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    cache->compiled = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
    cache->max_bytes = max_bytes;
    cache->bucket_mask = buckets - 1;
    cache->ring.newer = cache->ring.older = &cache->ring;
    return cache;
}

static void free_entries(struct entry *entry) {
    while (entry) {
        struct entry *next = entry->chain;
        kmp_matcher_release(entry->matcher);
        free(entry);
        entry = next;
    }
}

void kmp_cache_free(kmp_cache *cache) {
    if (!cache)
        return;
    for (size_t i = 0; i <= cache->bucket_mask; i++)
        free_entries(cache->buckets[i]);
    free_entries(cache->put_out);
    pthread_cond_destroy(&cache->compiled);
    pthread_mutex_destroy(&cache->lock);
    free(cache);
}

/* Digests are even already. Secret factors keep anyone from trying patterns until many share a
 * bucket. */
static size_t bucket_of(const kmp_cache *cache, const struct cache_key *key) {
    uint64_t hash = load_u64(key->digest) * (cache->secret[0] | 1) +
                    load_u64(key->options.chars_digest) * (cache->secret[1] | 1) +
                    key->options.flags * (cache->secret[2] | 1);
    return hash / (UINT64_MAX / MAX_BUCKETS + 1) & cache->bucket_mask;
}

/* The link that points to the key's entry, or the NULL at the end of its chain. */
static struct entry **link_to(kmp_cache *cache, const struct cache_key *key) {
    struct entry **link = &cache->buckets[bucket_of(cache, key)];
    while (*link && memcmp(&(*link)->key, key, sizeof *key) != 0)
        link = &(*link)->chain;
    return link;
}

static void leave_ring(struct entry *entry) {
    entry->newer->older = entry->older;
    entry->older->newer = entry->newer;
}

static void join_ring(kmp_cache *cache, struct entry *entry) {
    entry->older = cache->ring.older;
    entry->newer = &cache->ring;
    entry->older->newer = entry->newer->older = entry;
}

static kmp_matcher *use(kmp_cache *cache, struct entry *entry) {
    leave_ring(entry);
    join_ring(cache, entry);
    cache->figures[KMP_CACHE_HITS]++;
    return matcher_retain(entry->matcher);
}

/* Entries go to `dropped`, to be freed once the lock is released. */
static void drop(kmp_cache *cache, struct entry *entry, struct entry **dropped) {
    *link_to(cache, &entry->key) = entry->chain;
    entry->chain = *dropped;
    *dropped = entry;
}

static void evict(kmp_cache *cache, struct entry *entry, struct entry **dropped) {
    cache->figures[KMP_CACHE_BYTES] -= entry->matcher->bytes;
    cache->figures[KMP_CACHE_EVICTIONS]++;
    leave_ring(entry);
    drop(cache, entry, dropped);
}

static bool is_in_use(const struct entry *entry) {
    return atomic_load(&entry->matcher->references) > 1;
}

static uint64_t room_of(const kmp_cache *cache) {
    return cache->max_bytes - cache->figures[KMP_CACHE_BYTES];
}

/* Matchers in use stay: evicting one would free nothing, and the bound would be a fiction. */
static bool make_room(kmp_cache *cache, uint64_t bytes, struct entry **dropped) {
    if (bytes > cache->max_bytes)
        return false;
    struct entry *entry = cache->ring.newer;
    for (; room_of(cache) < bytes && entry != &cache->ring; entry = entry->newer)
        if (!is_in_use(entry))
            evict(cache, entry, dropped);
    return room_of(cache) >= bytes;
}

static void keep(kmp_cache *cache, struct entry *entry, kmp_matcher *matcher) {
    entry->matcher = matcher_retain(matcher);
    cache->figures[KMP_CACHE_BYTES] += matcher->bytes;
    join_ring(cache, entry);
}

/* Ends a compilation, which failed if `matcher` is NULL. */
static kmp_origin publish(kmp_cache *cache, struct entry *entry, kmp_matcher *matcher) {
    struct entry *dropped = NULL;
    pthread_mutex_lock(&cache->lock);
    bool kept = matcher && make_room(cache, matcher->bytes, &dropped);
    if (kept)
        keep(cache, entry, matcher);
    else
        drop(cache, entry, &dropped);
    pthread_cond_broadcast(&cache->compiled);
    pthread_mutex_unlock(&cache->lock);
    free_entries(dropped);
    return kept ? KMP_ADDED : KMP_NOT_KEPT;
}

/* Gives the matcher, or else an empty entry that makes others wait while the caller compiles. */
static struct entry *find_or_claim(kmp_cache *cache, const struct cache_key *key,
                                   kmp_matcher **matcher) {
    struct entry **link;
    struct entry *claimed = NULL;
    pthread_mutex_lock(&cache->lock);
    while (*(link = link_to(cache, key)) && !(*link)->matcher)
        pthread_cond_wait(&cache->compiled, &cache->lock);
    if (*link) {
        *matcher = use(cache, *link);
    } else if ((claimed = calloc(1, sizeof *claimed))) {
        claimed->key = *key;
        *link = claimed;
        cache->figures[KMP_CACHE_MISSES]++;
    }
    pthread_mutex_unlock(&cache->lock);
    return claimed;
}

kmp_status kmp_cache_get_paced(kmp_cache *cache, const kmp_list *patterns,
                               const kmp_options *options, kmp_admit_fn *admit,
                               kmp_pace_fn *on_pace, void *user, kmp_matcher **matcher,
                               kmp_origin *origin) {
    struct cache_key key = {.options = options->name};
    kmp_list_digest(patterns, key.digest);
    *matcher = NULL;
    *origin = KMP_FOUND;
    struct entry *claimed = find_or_claim(cache, &key, matcher);
    if (!claimed)
        return *matcher ? KMP_OK : KMP_ERR_MEMORY;
    kmp_status status = kmp_compile_paced(patterns, options, admit, on_pace, user, matcher);
    *origin = publish(cache, claimed, *matcher);
    return status;
}

kmp_status kmp_cache_get_with(kmp_cache *cache, const kmp_list *patterns,
                              const kmp_options *options, kmp_admit_fn *admit, void *user,
                              kmp_matcher **matcher, kmp_origin *origin) {
    return kmp_cache_get_paced(cache, patterns, options, admit, NULL, user, matcher, origin);
}

kmp_status kmp_cache_get(kmp_cache *cache, const kmp_list *patterns, unsigned flags,
                         kmp_admit_fn *admit, void *user, kmp_matcher **matcher,
                         kmp_origin *origin) {
    kmp_options options = options_of_flags(flags);
    *matcher = NULL;
    *origin = KMP_NOT_KEPT;
    return patterns->count
               ? kmp_cache_get_with(cache, patterns, &options, admit, user, matcher, origin)
               : KMP_ERR_ARGUMENT;
}

kmp_matcher *kmp_cache_find(kmp_cache *cache, const uint8_t digest[KMP_DIGEST_SIZE],
                            unsigned flags) {
    kmp_options options = options_of_flags(flags);
    return kmp_cache_find_with(cache, digest, &options);
}

kmp_matcher *kmp_cache_find_with(kmp_cache *cache, const uint8_t digest[KMP_DIGEST_SIZE],
                                 const kmp_options *options) {
    struct cache_key key = {.options = options->name};
    memcpy(key.digest, digest, sizeof key.digest);
    pthread_mutex_lock(&cache->lock);
    struct entry *entry = *link_to(cache, &key);
    kmp_matcher *matcher = entry && entry->matcher ? use(cache, entry) : NULL;
    pthread_mutex_unlock(&cache->lock);
    return matcher;
}

/* The size of the oldest entries that must go, so that there is room for `bytes`. */
static uint64_t size_in_the_way(const kmp_cache *cache, uint64_t bytes) {
    uint64_t size = 0;
    for (const struct entry *entry = cache->ring.newer; room_of(cache) + size < bytes;
         entry = entry->newer)
        size += entry->matcher->bytes;
    return size;
}

bool kmp_cache_insist(kmp_cache *cache, const uint8_t digest[KMP_DIGEST_SIZE],
                      const kmp_options *options, kmp_matcher *matcher, kmp_admit_fn *admit,
                      void *user) {
    struct entry *entry = matcher->bytes <= cache->max_bytes ? calloc(1, sizeof *entry) : NULL;
    if (!entry)
        return false;
    entry->key.options = options->name;
    memcpy(entry->key.digest, digest, KMP_DIGEST_SIZE);
    pthread_mutex_lock(&cache->lock);
    bool kept = !*link_to(cache, &entry->key) &&
                (!admit || admit(user, size_in_the_way(cache, matcher->bytes)));
    if (kept) {
        while (room_of(cache) < matcher->bytes)
            evict(cache, cache->ring.newer, &cache->put_out);
        *link_to(cache, &entry->key) = entry;
        keep(cache, entry, matcher);
    }
    pthread_mutex_unlock(&cache->lock);
    if (!kept)
        free(entry);
    return kept;
}

uint64_t kmp_cache_sweep(kmp_cache *cache) {
    struct entry *dropped = NULL;
    uint64_t bytes = 0;
    pthread_mutex_lock(&cache->lock);
    for (struct entry **link = &cache->put_out, *entry; (entry = *link);) {
        if (is_in_use(entry)) {
            link = &entry->chain;
            continue;
        }
        bytes += entry->matcher->bytes;
        *link = entry->chain;
        entry->chain = dropped;
        dropped = entry;
    }
    pthread_mutex_unlock(&cache->lock);
    free_entries(dropped);
    return bytes;
}

uint64_t kmp_cache_read(kmp_cache *cache, kmp_cache_figure figure) {
    pthread_mutex_lock(&cache->lock);
    uint64_t value = (size_t)figure < COUNT_OF(cache->figures) ? cache->figures[figure] : 0;
    pthread_mutex_unlock(&cache->lock);
    return value;
}
