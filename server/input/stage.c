#include "input/stage.h"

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
