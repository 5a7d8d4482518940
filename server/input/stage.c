#include "input/stage.h"

#include "work/pace.h"

bool stage_prepend(struct stage *first, const struct stage_type *type, struct text_intake *intake) {
    struct link *link = scope_array(intake->scope, 1, type->size);
    if (!link)
        return false;
    memset(link, 0, type->size);
    *link = (struct link){intake->scope, intake, *first};
    *first = (struct stage){type, link};
    return true;
}

void stage_remove(struct stage *first) {
    struct link *link = first->self;
    if (first->type->free)
        first->type->free(link);
    scope_refund(link->scope, first->type->size);
    *first = link->next;
    free(link);
}

bool stage_take_many(struct stage stage, const struct text_batch *batch) {
    if (stage.type->take_many)
        return stage.type->take_many(stage.self, batch);
    for (size_t i = 0; i < batch->count; i++)
        if (!stage_begin(stage, &(struct text_head){.name = batch->names[i]}) ||
            !stage_push(stage, (struct bytes){batch->texts[i].bytes, batch->texts[i].size}) ||
            !stage_end(stage))
            return false;
    return true;
}

bool stage_push_slices(struct stage stage, struct scope *scope, struct bytes text) {
    for (size_t size; text.size; text = bytes_after(text, size)) {
        size = min_u64(text.size, SLICE_SIZE);
        if (!pace(scope) || !stage_push(stage, (struct bytes){text.data, size}))
            return false;
    }
    return true;
}

bool stage_push_zeros(struct stage stage, struct scope *scope, uint64_t count) {
    static uint8_t zeros[SLICE_SIZE]; /* not const, which would put it into the program's file */
    for (size_t size; count; count -= size) {
        size = min_u64(count, sizeof zeros);
        if (!stage_push_slices(stage, scope, (struct bytes){zeros, size}))
            return false;
    }
    return true;
}
