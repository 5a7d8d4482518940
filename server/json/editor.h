/* Applies the matches in a text to the source that it came from. The text is a JSON string with its
 * escapes undone, and the source has them still:
 *
 *     source   Zo\u00eb said \"hi\"
 *     text     Zoë said "hi"           open, cover 4, close, pass 10
 *     result   *** said \"hi\"
 *
 * The source may lie in several parts. Each part gets the share of the result that belongs to its
 * own bytes. */
#ifndef KMPD_JSON_EDITOR_H
#define KMPD_JSON_EDITOR_H

#include "base/buffer.h"
#include "base/sink.h"

/* How what is put in must be written. */
enum insertion {
    INTO_STRING,
    INTO_TEXT,    /* as it is */
    INTO_ONE_LINE /* as it is, but for line ends */
};

struct source_part {
    struct bytes rest; /* what the edits have not reached */
    bool has_escapes;
    struct sink out;
    struct source_part *next;
    bool is_done; /* nothing more will be written for it, and the editor has let go of it */
};

struct json_editor {
    struct scope *scope;
    enum insertion insertion;
    struct source_part *first, *last;
    /* How many bytes the text is ahead of the source. It is not 0 only inside a character, which is
     * never cut: a match that touches one covers it. */
    int64_t ahead;

    /* The match that is open. */
    enum { COVER_DROPS, COVER_KEEPS, COVER_MASKS } covering;
    struct buffer tail; /* its mask, or what follows the text that it keeps */
    bool owes_tail;
    uint8_t recent_lead, recent_size; /* the last character that it masked, so far */
};

/* Adds the source of the text's next bytes. The part is not empty, and stays until it is done. */
void json_editor_add(struct json_editor *editor, struct source_part *part);
void json_editor_free(struct json_editor *editor);

/* These follow the text: bytes that are part of no match, and those between a match's ends. With
 * `per_character`, the rewrite is a mask. */
bool json_editor_pass(struct json_editor *editor, size_t size);
bool json_editor_open(struct json_editor *editor, const kmp_rewrite *rewrite, bool per_character);
bool json_editor_cover(struct json_editor *editor, size_t size);
bool json_editor_close(struct json_editor *editor);

#endif
