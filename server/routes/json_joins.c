#include "routes/json_joins.h"

enum { MAX_JOINED_TEXTS = 1024 };

struct joined_text {
    struct joined_text *next;
    bool is_open;
    struct join_key key;
    struct editing editing;
};

static bool finish(struct joined_text *text) {
    text->is_open = false;
    return editing_finish(&text->editing);
}

static struct joined_text *add_text(struct joined_texts *texts) {
    struct scope *scope = search_scope(texts->job);
    if (texts->count == MAX_JOINED_TEXTS) {
        scope_note(
            scope, PROBLEM_TOO_LARGE,
            "`join` would make more than %d texts at once, one for each thing that its stars "
            "stand for. Put a name in place of a star, or use `path` for strings that are "
            "whole.",
            MAX_JOINED_TEXTS);
        return NULL;
    }
    struct joined_text *text = scope_array(scope, 1, sizeof *text);
    if (!text)
        return NULL;
    text->next = texts->first;
    texts->first = text;
    texts->count++;
    return editing_open(&text->editing, texts->job) ? text : NULL;
}

struct editing *joined_text_for(struct joined_texts *texts, const struct join_key *key) {
    struct joined_text *unused = NULL;
    for (struct joined_text *text = texts->first; text; text = text->next) {
        if (text->is_open && join_keys_agree(&text->key, key)) {
            /* No other that agrees is open: it would have ended this one. */
            if (text->key.pointer == key->pointer)
                return &text->editing;
            if (!finish(text))
                return NULL;
        }
        unused = text->is_open ? unused : text;
    }
    if (!unused && !(unused = add_text(texts)))
        return NULL;
    unused->is_open = true;
    unused->key = *key;
    return &unused->editing;
}

bool joined_texts_finish(struct joined_texts *texts) {
    for (struct joined_text *text = texts->first; text; text = text->next)
        if (text->is_open && !finish(text))
            return false;
    return true;
}

void joined_texts_free(struct joined_texts *texts) {
    for (struct joined_text *text; (text = texts->first);) {
        texts->first = text->next;
        editing_close(&text->editing);
        free(text);
    }
}
