/* A stage takes texts and hands texts to the next one. A text is `begin`, any number of `push`, and
 * `end`. The body is the first stage's one text, so a stage that splits it is finished by `end`.
 *
 * request/chain.c puts a request's stages in order. The route supplies the last one. */
#ifndef KMPD_INPUT_STAGE_H
#define KMPD_INPUT_STAGE_H

#include "base/sink.h"
#include "input/intake.h"

enum { MAX_TEXT_NAME = 4096 };

/* What is known of a text before its bytes. What is absent has NULL data. The bytes that a head
 * points to last until the text's `end` returns; the head itself may not. */
struct text_head {
    struct bytes name;
    struct bytes media_type, charset, boundary; /* from Content-Type */
    struct bytes coding;                        /* from Content-Encoding */
    unsigned depth;                             /* how many archives it is inside */
};

/* Whole texts, each with its name. They last for one call. */
struct text_batch {
    const kmp_text *texts;
    const struct bytes *names;
    size_t count;
};

/* After a call that returns false, only `free` follows. All but `push` may be NULL. */
struct stage_type {
    size_t size; /* of the state, which starts with a struct link and is otherwise zeroed */
    bool (*begin)(void *self, const struct text_head *head);
    kmp_text_fn *push;
    bool (*end)(void *self);
    /* A faster way to the same result as `begin`, `push` and `end` for each text. */
    bool (*take_many)(void *self, const struct text_batch *batch);
    /* Frees what the state holds, even in the middle of a text. */
    void (*free)(void *self);
};

/* The route's own needs no link and no `size`: `self` is whatever its functions expect. */
struct stage {
    const struct stage_type *type;
    void *self;
};

struct link {
    struct scope *scope;
    struct text_intake *intake;
    struct stage next;
};

/* Puts a new stage before `*first`, which then is the new one. */
bool stage_prepend(struct stage *first, const struct stage_type *type, struct text_intake *intake);
/* Frees the stage that `*first` is, and leaves the next one there. */
void stage_remove(struct stage *first);

static inline bool stage_begin(struct stage stage, const struct text_head *head) {
    return !stage.type->begin || stage.type->begin(stage.self, head);
}

static inline bool stage_push(struct stage stage, struct bytes piece) {
    return stage.type->push(stage.self, piece.data, piece.size);
}

static inline bool stage_end(struct stage stage) {
    return !stage.type->end || stage.type->end(stage.self);
}

bool stage_take_many(struct stage stage, const struct text_batch *batch);
/* For a stage that makes much of little: these push a slice at a time, and pace before each. */
bool stage_push_slices(struct stage stage, struct scope *scope, struct bytes text);
bool stage_push_zeros(struct stage stage, struct scope *scope, uint64_t count);

static inline struct sink stage_sink(struct stage stage) {
    return (struct sink){stage.type->push, stage.self};
}

#endif
