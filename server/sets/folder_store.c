/* The store in which the folder has the last word. */
#include <unistd.h>

#include "sets/store.h"

#include "base/buffer.h"

static bool lock(struct change *change) {
    return folder_lock(change->scope, change->store->folder, &change->lock);
}

static bool measure(struct change *change, struct usage *others) {
    struct buffer listings = {0};
    bool listed = folder_list(change->scope, change->store->folder, &listings);
    const struct set_listing *sets = (const struct set_listing *)listings.data;
    for (size_t i = 0; i < listings.size / sizeof *sets; i++) {
        if (strcmp(sets[i].name.text, change->name->text) != 0) {
            others->sets++;
            others->bytes += sets[i].file_size;
        }
    }
    buffer_free(change->scope, &listings);
    return listed;
}

static bool commit(struct change *change, const struct set_contents *contents) {
    unlinkat(change->lock.of_folder, COPY_MARK, 0);
    return store_write(change->store, change->scope, &change->lock, change->name, contents);
}

static void unlock(struct change *change) {
    folder_unlock(&change->lock);
}

const struct store_kind folder_store = {NULL, lock, measure, commit, unlock};
