/* Finds the texts in a body of JSON, JSON lines or events: the strings and numbers that `path` or
 * `join` selects, and the lines that are no JSON.
 *
 * The body passes its taker in spans, which together hold every byte once:
 *
 *     enter(span)   take_batch and take_one, in the order of the span   leave(span)
 *
 * A span of lines holds whole lines, except that the LF of a CRLF may come by itself. With `join`
 * it holds one line. Nothing that a taker is given lasts beyond `leave`. */
#ifndef KMPD_JSON_VALUES_H
#define KMPD_JSON_VALUES_H

#include "json/reader.h"

enum json_layout { LAYOUT_ONE_VALUE, LAYOUT_LINES, LAYOUT_EVENTS };

enum value_kind { VALUE_STRING, VALUE_NUMBER, VALUE_PLAIN_LINE };

struct json_value {
    struct bytes source; /* in the span; a string is without its quotes */
    enum value_kind kind;
    bool has_escapes;
    bool begins, ends; /* both, unless it is one of several pieces */
};

struct value_batch {
    const struct json_value *values;
    kmp_text *texts; /* for each value, with its escapes undone; the taker may change them */
    size_t count;
};

struct value_taker {
    void *self;
    /* These two may be NULL. */
    void (*enter)(void *self, struct bytes span);
    bool (*leave)(void *self, struct bytes span);
    /* Whole values. If it is NULL, all go to take_one. */
    bool (*take_batch)(void *self, struct value_batch batch);
    /* A string at a `join` pointer, or a piece of a text that is long or was cut. A number is
     * always whole. The reader's trail describes the value, unless that is a plain line. */
    bool (*take_one)(void *self, const struct json_value *value, struct bytes text);
    bool needs_pointers; /* spelled out in the trail */
};

struct json_values {
    struct scope *scope;
    enum json_layout layout;
    struct value_taker taker;
    struct json_pointers pointers;
    struct json_reader reader;
    uint64_t line; /* the present one, from 1 */

    struct buffer held; /* the start of a line, or of a token, that a piece has cut */
    uint64_t offset;    /* of one value's first byte that is not read yet */
    bool after_cr;

    struct buffer batch, texts, unescaped;
    size_t batch_bytes;
};

/* `paths` and `joins` may be NULL. Close it after a failure too. */
bool json_values_open(struct json_values *values, struct scope *scope, enum json_layout layout,
                      const kmp_list *paths, const kmp_list *joins, struct value_taker taker);
void json_values_close(struct json_values *values);

/* Around a body, or around each of its parts. A piece has at most SLICE_SIZE bytes. */
void json_values_begin(struct json_values *values);
bool json_values_push(struct json_values *values, struct bytes piece);
bool json_values_end(struct json_values *values);

#endif
