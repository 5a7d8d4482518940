/* The headers of one part of a multipart body. */
#ifndef KMPD_INPUT_PART_HEAD_H
#define KMPD_INPUT_PART_HEAD_H

#include "input/stage.h"

/* Rewrites `lines`, and the head then points into them. Its name is the file's, or else the
 * field's. */
bool part_head_read(struct scope *scope, uint8_t *lines, size_t size, struct text_head *head);

#endif
