#include "sets/recent_uses.h"

#include "base/clock.h"

enum { RECENT_MINUTES = 10 };

/* What a slot holds. */
union use {
    struct {
        uint32_t name_hash;
        uint32_t flags : 24, minute : 8;
    };
    uint64_t bits;
};

static union use use_now(const struct set_name *name, unsigned flags) {
    union use use = {
        {2166136261U, flags & 0xFFFFFF, (uint8_t)(now_micros() / (60 * MICROS_PER_SECOND))}};
    for (const char *at = name->text; *at; at++)
        use.name_hash = (use.name_hash ^ (uint8_t)*at) * 16777619U; /* FNV-1a */
    return use;
}

void recent_uses_note(struct recent_uses *uses, const struct set_name *name, unsigned flags) {
    if (!flags)
        return;
    union use use = use_now(name, flags);
    atomic_uint_least64_t *slot = &uses->slots[(use.name_hash + use.flags) % RECENT_USE_SLOTS];
    if (*slot != use.bits)
        *slot = use.bits;
}

size_t recent_uses_of(struct recent_uses *uses, const struct set_name *name,
                      unsigned flags[MAX_RECENT_USES]) {
    union use now = use_now(name, 0);
    size_t count = 0;
    for (size_t i = 0; i < RECENT_USE_SLOTS && count < MAX_RECENT_USES; i++) {
        union use use = {.bits = uses->slots[i]};
        if (use.flags && use.name_hash == now.name_hash &&
            (uint8_t)(now.minute - use.minute) <= RECENT_MINUTES)
            flags[count++] = use.flags;
    }
    return count;
}
