/* Reads one JSON value token by token, from input that comes in pieces. It copies no value: tokens
 * point into the input, and a long string is given in as many pieces as it came in.
 *
 *     struct json_token token;
 *     for (struct bytes rest = text; json_read(&reader, &rest, true, &token);)
 *         ...
 *     if (reader.fault || scope->problem)
 *         ...
 */
#ifndef KMPD_JSON_READER_H
#define KMPD_JSON_READER_H

#include "json/trail.h"

enum { MAX_JSON_NESTING = 256 };

enum json_kind {
    JSON_STRING,
    JSON_NUMBER,
    JSON_LITERAL, /* true, false or null */
    JSON_OBJECT,  /* its opening brace */
    JSON_ARRAY,   /* its opening bracket */
    JSON_CLOSER   /* the end of either */
};

struct json_token {
    /* As written. A string is without its quotes, and a piece of it holds whole escapes and
     * characters only. */
    struct bytes source;
    enum json_kind kind;
    bool has_escapes;  /* it needs json_unescape */
    bool begins, ends; /* both, unless it is one of a string's several pieces */
};

enum json_place {
    BEFORE_VALUE,
    AFTER_OPENER,
    AFTER_VALUE,
    BEFORE_NAME,
    IN_NAME,
    BEFORE_COLON,
    IN_STRING
};

struct json_reader {
    const char *fault; /* why the input is not JSON, or NULL */
    size_t depth;      /* of the objects and arrays that are open, after the last token */
    /* It describes the last token, unless that is a closer. */
    struct json_trail trail;

    struct bytes last_name; /* as written; only its last piece if it came in several */
    enum json_place place;
    bool has_trail; /* something asks for it */
    bool has_given_piece;
    bool is_object[MAX_JSON_NESTING + 1]; /* by depth */
};

/* Takes NULL for no pointers. With `spells`, the trail has each value's pointer and name. Close the
 * reader after a failure too. With neither, it cannot fail, needs no scope and holds no memory. */
bool json_reader_open(struct json_reader *reader, struct scope *scope,
                      const struct json_pointers *pointers, bool spells);
void json_reader_close(struct json_reader *reader);
/* Forgets the value and any fault, so that another can begin. */
void json_reader_restart(struct json_reader *reader);

/* Takes the next token off `rest`. If there is none, one of these holds:
 * - The reader has a fault, and `rest` begins there.
 * - The scope has a problem.
 * - With `is_last`, which says that no input follows: the value is complete.
 * - More input is needed. `rest` is then empty, or begins a number, literal, escape or character
 *   that the next call must be given again, before the new input. */
bool json_read(struct json_reader *reader, struct bytes *rest, bool is_last,
               struct json_token *token);

bool json_is_valid(struct bytes text);

/* Of the start of a valid string, the size of the part that holds whole escapes and characters. */
size_t json_cut_string(struct bytes start);

/* Finds the first token of a member's value. `object` begins with a valid object, perhaps after
 * blanks, and anything may follow that. */
bool json_find_member(struct bytes object, struct bytes name, struct json_token *value);

#endif
