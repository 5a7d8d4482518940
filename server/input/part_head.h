/* The headers of one part of a multipart body. */
#ifndef KMPD_INPUT_PART_HEAD_H
#define KMPD_INPUT_PART_HEAD_H

#include "base/scope.h"

/* What is absent has NULL data. */
struct part_head {
    struct bytes name; /* the file's, or else the field's */
    struct bytes media_type, charset, content_encoding;
};

/* Rewrites `lines`, and the head then points into them. */
bool part_head_read(struct scope *scope, uint8_t *lines, size_t size, struct part_head *head);

/* The value of `name` in a header such as `type; name="value"`, without its quotes. */
struct bytes header_parameter(struct bytes header, const char *name);

#endif
