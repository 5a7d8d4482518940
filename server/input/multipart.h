/* Splits multipart/form-data into its parts, as they arrive. libmicrohttpd's post processor would
 * not do: its callback is told neither where a part ends nor all of its headers. */
#ifndef KMPD_INPUT_MULTIPART_H
#define KMPD_INPUT_MULTIPART_H

#include "base/sink.h"
#include "input/part_head.h"

/* As a text_sink, with all of a part's head. */
struct part_sink {
    struct sink sink;
    bool (*begin)(void *self, const struct part_head *head);
    bool (*end)(void *self);
};

/* To be freed with free(). */
struct multipart *multipart_new(struct scope *scope, struct bytes content_type,
                                struct part_sink next);
bool multipart_push(void *self, const void *bytes, size_t size);
bool multipart_finish(struct multipart *multipart);

#endif
