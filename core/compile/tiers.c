/* Every sieve has a price per byte of text, and another for each position that it passes. The text
 * is taken to be like the keys. The cheapest way to cut the list is then a shortest path. */
#include "compile/tiers.h"

/* Prices are in cycles, as measured with AVX2. */
#define SHUFFLE_CYCLES 0.027
#define TIER_CYCLES 0.03
#define GRAM_CYCLES 0.13
#define GRAM_LOOK_UP_CYCLES 0.58
#define STRIDE_CYCLES 5.5
#define LOOK_CYCLES 16.0

/* Text repeats itself, so once a string is this rare, a further byte only halves its chance. */
#define RARE 1e-5
/* Keys are dealt so that those of a bucket share halves, and letters have few high ones. */
#define SHARED_NIBBLES 1.7
#define HIGH_NIBBLE_GAIN 1.5
/* What they pass is mostly a mix of keys, which fails the second look at its first step. */
#define MIX_PRICE 0.5
/* What only ever starts a key is still taken to be this common in the text. */
#define WORD_STARTS 0.04
/* A long list that is expected at this share of all positions, and not for a few short keys alone,
 * is a dictionary of its text. A filter would only take memory. */
#define DICTIONARY_SHARE 0.25

enum {
    SAMPLED_KEYS = 1024,
    MOST_LETTERS = 16,
    MOST_NIBBLE_KEYS = 128,
    CACHED_ITEMS = 256 * 1024, /* of a Bloom filter that stays in a core's own cache */
    FEWEST_DICTIONARY_KEYS = 50000,
    FEW_SHORT_KEYS = 100,
    MOST_ROUGH_KEYS = 32768 /* beyond this, a second filter would take too much memory */
};

struct model {
    struct key *keys;
    size_t count;
    size_t first_of[MAX_PREFIX + 2]; /* the index where keys of each size begin */
    double letters;
    double chance[MAX_PREFIX + 1]; /* that so many bytes of a key stand at a given position */
    double starts;                 /* the share of pairs of bytes that some key could start with */
    double look_cycles;
};

struct choice {
    struct tier_plan plan;
    double cycles; /* with the second looks */
};

static size_t seen_size(const struct key *key) {
    return min_u64(key->size, MAX_PREFIX);
}

static void sort_by_size(struct model *model, const struct key *keys) {
    size_t next[MAX_PREFIX + 2];
    for (size_t i = 0; i < model->count; i++)
        model->first_of[seen_size(&keys[i]) + 1]++;
    for (size_t size = 1; size < COUNT_OF(next); size++)
        model->first_of[size] += model->first_of[size - 1];
    memcpy(next, model->first_of, sizeof next);
    for (size_t i = 0; i < model->count; i++)
        model->keys[next[seen_size(&keys[i])]++] = keys[i];
}

/* The size of an even alphabet in which as many pairs agree as do among the keys' low halves. Those
 * carry nearly all that a letter says, also where UTF-8 spends a byte on naming the script. */
static double letters_of(const struct model *model) {
    uint32_t counts[16] = {0};
    size_t total = 0, agreeing = 0;
    for (size_t i = 0; i < model->count; i += model->count / SAMPLED_KEYS + 1)
        for (size_t at = 0; at < seen_size(&model->keys[i]); at++, total++)
            agreeing += counts[model->keys[i].bytes[at] & 15]++;
    double letters = ((double)(total * total) / 2 + MOST_LETTERS) / (double)(agreeing + 1);
    return letters < MOST_LETTERS ? letters : MOST_LETTERS;
}

/* Names start with a capital, and paths with a slash, however many there are. */
static double share_of_starts(const struct model *model) {
    bool is_first[256] = {false}, is_second[256] = {false};
    for (const struct key *key = model->keys; key < model->keys + model->count; key++)
        is_first[key->bytes[0]] = is_second[key->bytes[key->size > 1]] = true;
    size_t total = 1, starts = 1;
    for (size_t i = 0; i < model->count; i += model->count / SAMPLED_KEYS + 1) {
        const struct key *key = &model->keys[i];
        for (size_t at = 1; at < seen_size(key); at++, total++)
            starts += is_first[key->bytes[at - 1]] && is_second[key->bytes[at]];
    }
    return (double)starts / (double)total + WORD_STARTS;
}

static void guess_text(struct model *model) {
    model->starts = share_of_starts(model);
    model->letters = letters_of(model);
    model->chance[0] = 1;
    for (size_t size = 1; size <= MAX_PREFIX; size++) {
        double shorter = model->chance[size - 1];
        model->chance[size] = shorter / (shorter < RARE && model->letters > 2 ? 2 : model->letters);
    }
}

/* How much a look-up slows as its table outgrows each cache. */
static double slowness(size_t items) {
    return items <= CACHED_ITEMS / 16 ? 1 : items <= CACHED_ITEMS ? 1.2 : 2.5;
}

static void consider(const struct model *model, struct choice *best, struct tier_plan plan,
                     double passed) {
    plan.keys = best->plan.keys;
    plan.count = best->plan.count;
    plan.cycles += TIER_CYCLES;
    double cycles = plan.cycles + passed * model->look_cycles;
    if (cycles < best->cycles)
        *best = (struct choice){plan, cycles};
}

/* A bucket sees as many offsets as its shortest key has. */
static double passed_by_nibbles(const struct tier_plan *slice, unsigned width, double letters) {
    size_t buckets = min_u64(slice->count, FILTER_BUCKETS);
    double each = (double)slice->count / (double)buckets, passed = 0;
    double share = each / (letters + (each - 1) * SHARED_NIBBLES);
    for (size_t i = 0; i < buckets; i++) {
        double product = 1;
        for (size_t seen = min_u64(slice->keys[i * slice->count / buckets].size, width); seen;
             seen--)
            product *= share;
        passed += product;
    }
    return passed * MIX_PRICE;
}

static struct tier_plan nibble_sieve(enum sieve_kind kind, unsigned width) {
    unsigned shuffles = kind == SIEVE_NIBBLES ? 2 * width : width;
    return (struct tier_plan){.kind = kind, .width = width, .cycles = shuffles * SHUFFLE_CYCLES};
}

static void consider_nibbles(const struct model *model, struct choice *best) {
    for (unsigned width = 1; width <= MAX_NIBBLE_WIDTH; width++)
        consider(model, best, nibble_sieve(SIEVE_NIBBLES, width),
                 passed_by_nibbles(&best->plan, width, model->letters * HIGH_NIBBLE_GAIN));
    for (unsigned width = MAX_NIBBLE_WIDTH; width <= MAX_LOW_NIBBLE_WIDTH; width++)
        consider(model, best, nibble_sieve(SIEVE_LOW_NIBBLES, width),
                 passed_by_nibbles(&best->plan, width, model->letters));
}

/* A position passes by a key's gram, with a neighbour that is right or has a like mark, or by a
 * foreign gram's entry. */
static void consider_grams(const struct model *model, struct choice *best, size_t shortest) {
    double count = (double)best->plan.count;
    for (unsigned stride = 2; stride <= MAX_GRAM_STRIDE && stride < shortest; stride *= 2) {
        unsigned size = (unsigned)min_u64(shortest - stride + 1, MAX_GRAM);
        double load = count / (double)gram_entries_for(best->plan.count, stride);
        double cycles = GRAM_CYCLES + GRAM_LOOK_UP_CYCLES / stride;
        consider(model, best,
                 (struct tier_plan){
                     .kind = SIEVE_GRAMS, .width = size, .stride = stride, .cycles = cycles},
                 1.5 * count * model->chance[size + 1] + load * (1 + load) / 10);
    }
}

/* The share of strangers that find their three bits set, if an item has room of so many. */
static double bloom_error(double bits) {
    double set = 3 / bits;
    return set * set * set;
}

static void consider_strides(const struct model *model, struct choice *best, size_t shortest) {
    size_t count = best->plan.count;
    for (unsigned stride = 1; stride <= MAX_STRIDE && stride < shortest; stride *= 2) {
        unsigned size = (unsigned)min_u64(shortest - stride + 1, MAX_BLOOM_GRAM);
        double bits = (double)stride_bits_for(count, stride, best->plan.keys[0].size) /
                      (double)(count * stride);
        double cycles = STRIDE_CYCLES * slowness(count * stride) / stride;
        consider(model, best,
                 (struct tier_plan){
                     .kind = SIEVE_STRIDES, .width = size, .stride = stride, .cycles = cycles},
                 (double)(count * stride) * model->chance[size] + bloom_error(bits));
    }
}

static struct choice best_sieve(const struct model *model, size_t first, size_t end) {
    struct choice best = {{.keys = model->keys + first, .count = end - first}, 1e9};
    size_t shortest = seen_size(best.plan.keys);
    /* Where both can take their longest stride, the Bloom filter's longer grams stand more text. */
    if (shortest > 2 && shortest < MAX_STRIDE + MAX_GRAM)
        consider_grams(model, &best, shortest);
    if (shortest > 2)
        consider_strides(model, &best, shortest);
    if (shortest <= 2 || best.plan.count <= MOST_NIBBLE_KEYS)
        consider_nibbles(model, &best);
    else
        consider(model, &best, nibble_sieve(SIEVE_NIBBLES, 2), model->starts);
    return best;
}

/* A tier may end where the size changes, and in a short list also at even steps. */
static size_t list_cuts(const struct model *model, size_t cuts[MAX_TIERS + 1]) {
    size_t count = 0, step = model->count;
    if (model->count <= 2 * MOST_NIBBLE_KEYS)
        step = max_u64(model->count / EVEN_CUTS + 1, FILTER_BUCKETS);
    for (size_t at = 0; at < model->count;) {
        cuts[count++] = at;
        at = min_u64(model->first_of[seen_size(&model->keys[at]) + 1], (at / step + 1) * step);
    }
    cuts[count] = model->count;
    return count;
}

static void choose_tiers(const struct model *model, struct list_plan *plan) {
    size_t cuts[MAX_TIERS + 1], last = list_cuts(model, cuts), next[MAX_TIERS];
    struct choice from[MAX_TIERS + 1]; /* the first tier from each cut on, with the price of all */
    from[last].cycles = 0;
    for (size_t cut = last; cut-- > 0;) {
        for (size_t end = last; end > cut; end--) {
            struct choice choice = best_sieve(model, cuts[cut], cuts[end]);
            choice.cycles += from[end].cycles;
            if (end == last || choice.cycles < from[cut].cycles) {
                from[cut] = choice;
                next[cut] = end;
            }
        }
    }
    for (size_t cut = 0; cut < last; cut = next[cut])
        plan->tiers[plan->count++] = from[cut].plan;
}

static bool is_dictionary(const struct model *model) {
    double share = 0;
    for (size_t size = 1; size <= MAX_PREFIX; size++)
        share += (double)(model->first_of[size + 1] - model->first_of[size]) * model->chance[size];
    return model->count >= FEWEST_DICTIONARY_KEYS && share > DICTIONARY_SHARE &&
           model->keys[FEW_SHORT_KEYS].size <= MAX_GRAM;
}

/* The automaton outgrows each cache far sooner than a filter does. */
static double sweep_cycles(size_t keys) {
    static const struct {
        size_t keys;
        double cycles;
    } up_to[] = {{500, 1.5}, {3000, 2.5}, {30000, 4.5}, {SIZE_MAX, 16}};
    size_t i = 0;
    while (keys > up_to[i].keys)
        i++;
    return up_to[i].cycles;
}

/* Worth having only if it would be much the faster. */
static struct tier_plan rough_sieve(const struct model *model, const struct list_plan *plan) {
    struct tier_plan rough = nibble_sieve(SIEVE_NIBBLES, 2);
    double cycles = 0;
    for (size_t i = 0; i < plan->count; i++)
        cycles += plan->tiers[i].cycles;
    rough.cycles += TIER_CYCLES;
    rough.keys = model->keys;
    rough.count = cycles > 1.5 * rough.cycles && model->count <= MOST_ROUGH_KEYS ? model->count : 0;
    return rough;
}

void plan_tiers(const struct key *keys, size_t count, struct key *sorted, struct list_plan *plan) {
    struct model model = {
        .keys = sorted, .count = count, .look_cycles = LOOK_CYCLES * slowness(count)};
    sort_by_size(&model, keys);
    guess_text(&model);
    plan->count = 0;
    plan->look_cycles = model.look_cycles;
    plan->sweep_cycles = sweep_cycles(count);
    if (!is_dictionary(&model))
        choose_tiers(&model, plan);
    plan->rough = rough_sieve(&model, plan);
}
