/* The patches are played through on the entries that they mention. Only then is the set copied. */
#include "sets/patch.h"

#include "base/charged_list.h"
#include "text/utf8.h"
#include "work/pace.h"

enum { ENTRIES_PER_SLICE = 4096 };

/* An entry that a patch mentions, and what has become of it so far. */
struct mention {
    struct bytes entry;
    struct bytes label;  /* a new one, if `has_label` */
    uint32_t held;       /* how often it still stands in its old places */
    uint32_t last_place; /* among the patcher's places, from 1 */
    uint64_t appended;   /* which of all the patches' additions, from 1, has put it at the end */
    bool has_label, labels_differ;
};

/* A place in the last version where a mentioned entry stands. */
struct place {
    struct mention *mention;
    uint32_t index, earlier; /* the latter is the entry's place before this, from 1 */
};

struct patcher {
    struct scope *scope;
    const struct set_contents *last;
    struct set_contents *next;
    struct buffer mentions; /* sorted, since no choice of entries can slow that down */
    struct buffer places;
    uint64_t size, additions;
    bool has_labels;
};

static size_t count_of(const kmp_list *list) {
    return list ? kmp_list_count(list) : 0;
}

static bool pace_at(const struct patcher *patcher, size_t step) {
    return step % ENTRIES_PER_SLICE || pace(patcher->scope);
}

static int compare_bytes(struct bytes one, struct bytes other) {
    if (one.size != other.size)
        return one.size > other.size ? 1 : -1;
    return one.size ? memcmp(one.data, other.data, one.size) : 0;
}

static int compare_mentions(const void *left, const void *right) {
    return compare_bytes(((const struct mention *)left)->entry,
                         ((const struct mention *)right)->entry);
}

static struct mention *find_mention(const struct patcher *patcher, struct bytes entry) {
    size_t count = patcher->mentions.size / sizeof(struct mention);
    return count ? bsearch(&(struct mention){.entry = entry}, patcher->mentions.data, count,
                           sizeof(struct mention), compare_mentions)
                 : NULL;
}

static const struct place *place_at(const struct patcher *patcher, uint32_t number) {
    return (const struct place *)patcher->places.data + (number - 1);
}

static struct bytes old_label(const struct patcher *patcher, size_t index) {
    const kmp_list *labels = patcher->last->lists[SET_LABELS];
    return labels ? list_entry(labels, index) : bytes_of("");
}

/* ---- What the patches mention, and where the set has it ---- */

static bool mention_all(struct patcher *patcher, const kmp_list *list) {
    for (size_t i = 0; i < count_of(list); i++)
        if (!buffer_append(patcher->scope, &patcher->mentions,
                           &(struct mention){.entry = list_entry(list, i)}, sizeof(struct mention),
                           SIZE_MAX))
            return false;
    return true;
}

static bool collect_mentions(struct patcher *patcher, const struct patch *first) {
    for (const struct patch *patch = first; patch; patch = patch->next)
        if (!mention_all(patcher, patch->remove) || !mention_all(patcher, patch->add))
            return false;
    struct mention *mentions = (struct mention *)patcher->mentions.data;
    size_t count = patcher->mentions.size / sizeof *mentions, distinct = 0;
    if (count)
        qsort(mentions, count, sizeof *mentions, compare_mentions);
    for (size_t i = 0; i < count; i++)
        if (!distinct || compare_mentions(&mentions[distinct - 1], &mentions[i]) != 0)
            mentions[distinct++] = mentions[i];
    patcher->mentions.size = distinct * sizeof *mentions;
    return true;
}

static bool note_place(struct patcher *patcher, struct mention *mention, uint32_t index) {
    struct place place = {mention, index, mention->last_place};
    if (mention->held++ &&
        compare_bytes(old_label(patcher, index),
                      old_label(patcher, place_at(patcher, place.earlier)->index)))
        mention->labels_differ = true;
    mention->last_place = (uint32_t)(patcher->places.size / sizeof place + 1);
    return buffer_append(patcher->scope, &patcher->places, &place, sizeof place, SIZE_MAX);
}

static bool find_places(struct patcher *patcher) {
    const kmp_list *entries = patcher->last->lists[SET_PATTERNS];
    for (uint32_t i = 0; i < patcher->last->header.count; i++) {
        struct mention *mention = find_mention(patcher, list_entry(entries, i));
        if ((mention && !note_place(patcher, mention, i)) || !pace_at(patcher, i))
            return false;
    }
    return true;
}

/* ---- Playing them through ---- */

/* Where the copies of an entry have different labels, nothing says which of them is meant. */
static bool relabel(struct patcher *patcher, struct mention *mention, struct bytes label,
                    size_t index) {
    if (!mention->labels_differ) {
        mention->label = label;
        mention->has_label = true;
        return true;
    }
    size_t step = 1;
    for (uint32_t at = mention->last_place; at; at = place_at(patcher, at)->earlier) {
        if (compare_bytes(label, old_label(patcher, place_at(patcher, at)->index)) == 0)
            return true;
        if (!pace_at(patcher, step++))
            return false;
    }
    return refuse(patcher->scope, PROBLEM_REQUEST,
                  "The set holds entry %zu of `add` %u times, with different labels, and none is "
                  "`%s`. To replace them all, `remove` it and `add` it in one request.",
                  index, mention->held, show(label).text);
}

static bool play_removals(struct patcher *patcher, struct patch *patch) {
    patch->removed = 0;
    for (size_t i = 0; i < count_of(patch->remove); i++) {
        struct mention *mention = find_mention(patcher, list_entry(patch->remove, i));
        patch->removed += mention->held + (mention->appended != 0);
        *mention = (struct mention){.entry = mention->entry};
        if (!pace_at(patcher, i))
            return false;
    }
    return true;
}

static bool play_additions(struct patcher *patcher, struct patch *patch) {
    patch->added = 0;
    patcher->has_labels |= count_of(patch->labels) != 0;
    for (size_t i = 0; i < count_of(patch->add); i++) {
        struct mention *mention = find_mention(patcher, list_entry(patch->add, i));
        patcher->additions++;
        if (!mention->held && !mention->appended) {
            mention->appended = patcher->additions;
            patch->added++;
            patcher->next->header.is_base64 |=
                !utf8_is_valid(mention->entry.data, mention->entry.size);
        }
        if ((patch->labels && !relabel(patcher, mention, list_entry(patch->labels, i), i)) ||
            !pace_at(patcher, i))
            return false;
    }
    return true;
}

static bool play(struct patcher *patcher, struct patch *first) {
    for (struct patch *patch = first; patch; patch = patch->next) {
        if (!play_removals(patcher, patch) || !play_additions(patcher, patch))
            return false;
        patch->size = patcher->size = patcher->size - patch->removed + patch->added;
    }
    return true;
}

/* ---- The next version ---- */

/* `mention` may be NULL. */
static bool append(struct patcher *patcher, struct bytes entry, struct bytes label,
                   const struct mention *mention) {
    kmp_list **lists = patcher->next->lists;
    if (mention && mention->has_label)
        label = mention->label;
    return list_append(patcher->scope, &lists[SET_PATTERNS], entry, "patterns") &&
           (!lists[SET_LABELS] || list_append(patcher->scope, &lists[SET_LABELS], label, "labels"));
}

static bool carry_over(struct patcher *patcher) {
    const kmp_list *entries = patcher->last->lists[SET_PATTERNS];
    size_t places = patcher->places.size / sizeof(struct place);
    for (uint32_t i = 0, number = 1; i < patcher->last->header.count; i++) {
        bool is_mentioned = number <= places && place_at(patcher, number)->index == i;
        const struct mention *mention = is_mentioned ? place_at(patcher, number++)->mention : NULL;
        bool stays = !mention || mention->held;
        if ((stays && !append(patcher, list_entry(entries, i), old_label(patcher, i), mention)) ||
            !pace_at(patcher, i))
            return false;
    }
    return true;
}

static bool append_additions(struct patcher *patcher, const struct patch *first) {
    uint64_t addition = 0;
    for (const struct patch *patch = first; patch; patch = patch->next) {
        for (size_t i = 0; i < count_of(patch->add); i++) {
            const struct mention *mention = find_mention(patcher, list_entry(patch->add, i));
            bool is_due = mention->appended == ++addition;
            if ((is_due && !append(patcher, mention->entry, bytes_of(""), mention)) ||
                !pace_at(patcher, i))
                return false;
        }
    }
    return true;
}

bool patch_apply(struct scope *scope, struct patch *first, const struct set_contents *last,
                 struct set_contents *next) {
    struct patcher patcher = {scope, last, next, .size = last->header.count,
                              .has_labels = last->header.has_labels};
    next->header.is_base64 = last->header.is_base64;
    bool done = collect_mentions(&patcher, first) && find_places(&patcher) &&
                play(&patcher, first) && list_begin(scope, &next->lists[SET_PATTERNS]) &&
                (!patcher.has_labels || list_begin(scope, &next->lists[SET_LABELS])) &&
                carry_over(&patcher) && append_additions(&patcher, first);
    buffer_free(scope, &patcher.mentions);
    buffer_free(scope, &patcher.places);
    return done;
}
