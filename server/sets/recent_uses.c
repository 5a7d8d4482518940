#include "sets/recent_uses.h"

#include "base/clock.h"

enum { RECENT_MINUTES = 10 };

/* FNV-1a */
static uint32_t hash_of(const void *bytes, size_t size) {
    uint32_t hash = 2166136261U;
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ ((const uint8_t *)bytes)[i]) * 16777619U;
    return hash;
}

static uint32_t minute_now(void) {
    return (uint32_t)(now_micros() / (60 * MICROS_PER_SECOND));
}

void recent_uses_note(struct recent_uses *uses, const struct set_name *name,
                      const struct recipe *recipe) {
    /* Phrases are read as their list is, whoever gave its options. */
    unsigned given = recipe->list.given & ~(recipe->as_phrases ? 0 : recipe->own);
    if (!(given || recipe->flags) || (given & LIST_STRINGS))
        return;
    struct use use = {hash_of(name->text, strlen(name->text)), recipe->flags, recipe->as_phrases,
                      .given = given};
    for (enum list_option option = 0; option < LIST_OPTION_COUNT; option++)
        use.number[option] = given & LIST_BIT(option) ? (uint16_t)recipe->list.number[option] : 0;
    uint32_t hash = hash_of(&use, sizeof use);
    uint64_t stamp = (uint64_t)hash << 32 | minute_now();
    struct use_slot *slot = &uses->slots[(hash ^ hash >> 16) % RECENT_USE_SLOTS];
    if (slot->stamp == stamp)
        return;
    pthread_mutex_lock(&uses->lock);
    slot->use = use;
    slot->stamp = stamp;
    pthread_mutex_unlock(&uses->lock);
}

static struct recipe recipe_of(const struct use *use) {
    struct recipe recipe = {
        .flags = use->flags, .as_phrases = use->as_phrases, .list.given = use->given};
    for (enum list_option option = 0; option < LIST_OPTION_COUNT; option++)
        recipe.list.number[option] = use->number[option];
    return recipe;
}

size_t recent_uses_of(struct recent_uses *uses, const struct set_name *name,
                      struct recipe recipes[MAX_RECENT_USES]) {
    uint32_t name_hash = hash_of(name->text, strlen(name->text));
    size_t count = 0;
    pthread_mutex_lock(&uses->lock);
    uint32_t now = minute_now();
    for (size_t i = 0; i < RECENT_USE_SLOTS && count < MAX_RECENT_USES; i++) {
        const struct use_slot *slot = &uses->slots[i];
        if (slot->stamp && slot->use.name_hash == name_hash &&
            now - (uint32_t)slot->stamp <= RECENT_MINUTES)
            recipes[count++] = recipe_of(&slot->use);
    }
    pthread_mutex_unlock(&uses->lock);
    return count;
}
