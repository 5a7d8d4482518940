/* Builds a nibble sieve. A bucket passes every mix of its keys' bytes, so the keys are dealt out to
 * keep the mixes few. */
#include "compile/sieves.h"

#include "text/unicode.h"

enum { MOST_KEYS_TO_MOVE = 128, MOVING_ROUNDS = 5, MAX_PLACES = 8 };

/* A place is a half of a byte that the sieve looks at. */
struct bucket {
    uint8_t holders[MAX_PLACES][16]; /* keys that have this value in this place */
    uint8_t ended[MAX_PLACES];       /* keys that are too short for this place */
    float share[MAX_PLACES];         /* of the text, for the values that are held */
};

struct dealer {
    size_t places, halves; /* `halves` of each byte, the low one first */
    float shares[2][16];   /* of each low and each high half in the text, guessed from the keys */
    struct bucket buckets[FILTER_BUCKETS];
    uint8_t bucket_of[MOST_KEYS_TO_MOVE];
};

static unsigned half_of(uint8_t byte, size_t half) {
    return byte >> 4 * half & 15;
}

static void guess_shares(struct dealer *dealer, const struct tier_plan *plan, size_t half) {
    enum { PRIOR = 4, BYTES_PER_SPACE = 5 };
    unsigned counts[16] = {0}, total = 16 * PRIOR;
    for (const struct key *key = plan->keys; key < plan->keys + plan->count; key++)
        for (size_t i = 0; i < min_u64(key->size, MAX_PREFIX); i++, total++)
            counts[half_of(key->bytes[i], half)]++;
    /* Keys seldom hold the spaces that lie between them in a text. */
    counts[half_of(' ', half)] += total / BYTES_PER_SPACE;
    total += total / BYTES_PER_SPACE;
    for (size_t value = 0; value < 16; value++)
        dealer->shares[half][value] = (float)(counts[value] + PRIOR) / (float)total;
}

/* `change` is 1 to put the key in, and -1 to take it out. */
static void count_key(struct dealer *dealer, size_t index, const struct key *key, int change) {
    struct bucket *bucket = &dealer->buckets[index];
    for (size_t place = 0; place < dealer->places; place++) {
        size_t offset = place / dealer->halves, half = place % dealer->halves;
        if (offset >= key->size) {
            bucket->ended[place] = (uint8_t)(bucket->ended[place] + change);
            continue;
        }
        unsigned value = half_of(key->bytes[offset], half);
        uint8_t *holders = &bucket->holders[place][value];
        if (*holders == (change < 0))
            bucket->share[place] += (float)change * dealer->shares[half][value];
        *holders = (uint8_t)(*holders + change);
    }
}

/* How much more of the text the bucket would pass with the key in it. */
static float added_share(const struct dealer *dealer, size_t index, const struct key *key) {
    const struct bucket *bucket = &dealer->buckets[index];
    float before = 1, after = 1;
    for (size_t place = 0; place < dealer->places && !bucket->ended[place]; place++) {
        size_t offset = place / dealer->halves, half = place % dealer->halves;
        before *= bucket->share[place];
        if (offset < key->size) {
            unsigned value = half_of(key->bytes[offset], half);
            after *= bucket->share[place] +
                     (bucket->holders[place][value] ? 0 : dealer->shares[half][value]);
        }
    }
    return after - before;
}

static void move_key(struct dealer *dealer, const struct key *key, uint8_t *home) {
    count_key(dealer, *home, key, -1);
    float least = 2;
    for (size_t index = 0; index < FILTER_BUCKETS; index++) {
        float added = added_share(dealer, index, key);
        *home = added < least ? (uint8_t)index : *home;
        least = added < least ? added : least;
    }
    count_key(dealer, *home, key, 1);
}

/* Keys of like length start out together, since a short key blinds its bucket past its end. */
static void deal(struct dealer *dealer, const struct tier_plan *plan) {
    dealer->halves = plan->kind == SIEVE_NIBBLES ? 2 : 1;
    dealer->places = dealer->halves * plan->width;
    for (size_t half = 0; half < dealer->halves; half++)
        guess_shares(dealer, plan, half);
    for (size_t i = 0; i < plan->count; i++) {
        dealer->bucket_of[i] = (uint8_t)(i * FILTER_BUCKETS / plan->count);
        count_key(dealer, dealer->bucket_of[i], &plan->keys[i], 1);
    }
    for (size_t round = 0; round < MOVING_ROUNDS; round++)
        for (size_t i = 0; i < plan->count; i++)
            move_key(dealer, &plan->keys[i], &dealer->bucket_of[i]);
}

static void allow_key(struct nibble_filter *filter, unsigned bucket, const struct key *key,
                      bool caseless) {
    for (size_t offset = 0; offset < filter->width; offset++) {
        if (offset >= key->size) {
            for (unsigned half = 0; half < 16; half++)
                nibble_filter_allow(filter, bucket, offset, (uint8_t)(half * 0x11));
            continue;
        }
        uint8_t byte = key->bytes[offset];
        nibble_filter_allow(filter, bucket, offset, byte);
        if (caseless && is_ascii_lower(byte))
            nibble_filter_allow(filter, bucket, offset, byte ^ CASE_BIT);
    }
}

void nibble_filter_build(struct nibble_filter *filter, const struct tier_plan *plan,
                         bool caseless) {
    struct dealer dealer = {0};
    bool is_dealt = plan->count <= MOST_KEYS_TO_MOVE;
    if (is_dealt)
        deal(&dealer, plan);
    filter->width = plan->width;
    for (size_t i = 0; i < plan->count; i++) {
        const struct key *key = &plan->keys[i];
        allow_key(filter, is_dealt ? dealer.bucket_of[i] : key->bytes[0] % FILTER_BUCKETS, key,
                  caseless);
    }
}
