#include "json/editor.h"

#include "json/escapes.h"
#include "json/write.h"

void json_editor_add(struct json_editor *editor, struct source_part *part) {
    *(editor->first ? &editor->last->next : &editor->first) = part;
    editor->last = part;
}

void json_editor_free(struct json_editor *editor) {
    free(editor->tail.data);
}

static bool write_out(const struct json_editor *editor, const uint8_t *bytes, size_t size) {
    const struct sink *out = &editor->first->out;
    return size == 0 || out->push(out->self, bytes, size);
}

/* ---- What is put in ---- */

static uint8_t *put_in_one_line(uint8_t *out, struct bytes text) {
    for (size_t i = 0; i < text.size; i++) {
        if (text.data[i] == '\n' || text.data[i] == '\r')
            out = put_escaped(out, (struct bytes){text.data + i, 1});
        else
            *out++ = text.data[i];
    }
    return out;
}

static bool insert(const struct json_editor *editor, struct bytes text) {
    enum { AT_ONCE = 256 };
    uint8_t escaped[AT_ONCE * MAX_ESCAPE];
    if (editor->insertion == INTO_TEXT)
        return write_out(editor, text.data, text.size);
    while (text.size) {
        struct bytes slice = {text.data, min_u64(text.size, AT_ONCE)};
        slice.size -= slice.size < text.size ? utf8_unfinished(slice.data, slice.size) : 0;
        uint8_t *end =
            (editor->insertion == INTO_STRING ? put_escaped : put_in_one_line)(escaped, slice);
        if (!write_out(editor, escaped, (size_t)(end - escaped)))
            return false;
        text = bytes_after(text, slice.size);
    }
    return true;
}

static bool insert_tail(const struct json_editor *editor) {
    return insert(editor, (struct bytes){editor->tail.data, editor->tail.size});
}

/* Whether the byte goes on with the character before it, which may lie in another part. */
static bool continues_character(struct json_editor *editor, uint8_t byte) {
    size_t size = editor->recent_size;
    bool continues =
        size && size < utf8_announced(editor->recent_lead) &&
        (size == 1 ? utf8_fits_lead(editor->recent_lead, byte) : utf8_is_continuation(byte));
    editor->recent_size = (uint8_t)(continues ? size + 1 : 1);
    editor->recent_lead = continues ? editor->recent_lead : byte;
    return continues;
}

static bool mask(struct json_editor *editor, struct bytes source) {
    for (size_t at = 0; at < source.size;) {
        const uint8_t *next = source.data + at;
        bool is_escape = *next == '\\' && editor->first->has_escapes;
        at += is_escape ? json_escape_at(next, source.data + source.size).size : 1;
        if (!continues_character(editor, *next) && !insert_tail(editor))
            return false;
    }
    return true;
}

/* ---- The way through the source ---- */

/* Moves a place that lies inside a character to its start, or with `rounds_up` to its end. */
static size_t round_to_character(struct bytes text, size_t at, bool rounds_up) {
    size_t start = at;
    if (at == text.size)
        return at;
    while (start > 0 && at - start < UTF8_MAX - 1 && utf8_is_continuation(text.data[start]))
        start--;
    struct utf8_char around = utf8_decode(text.data + start, text.size - start);
    if (start == at || around.code == UTF8_ILL_FORMED || start + around.size <= at)
        return at;
    return rounds_up ? start + around.size : start;
}

/* The size of the first part's next stretch without escapes, as far as the text has come. */
static size_t plain_stretch(const struct json_editor *editor, struct bytes rest, bool rounds_up) {
    size_t size = min_u64(rest.size, (uint64_t)editor->ahead);
    const uint8_t *escape = editor->first->has_escapes ? memchr(rest.data, '\\', size) : NULL;
    if (escape)
        return (size_t)(escape - rest.data);
    return editor->insertion == INTO_STRING ? round_to_character(rest, size, rounds_up) : size;
}

/* Takes from the first part the source that the text has gone past. */
static struct bytes catch_up(struct json_editor *editor, bool rounds_up) {
    struct source_part *part = editor->first;
    struct bytes start = part->rest;
    while (editor->ahead > 0 && part->rest.size) {
        struct bytes rest = part->rest;
        size_t in_source, in_text;
        if (part->has_escapes && rest.data[0] == '\\') {
            uint8_t character[UTF8_MAX];
            struct json_escape escape = json_escape_at(rest.data, rest.data + rest.size);
            in_text = utf8_encode(escape.code, character);
            in_source = rounds_up || (int64_t)in_text <= editor->ahead ? escape.size : 0;
        } else {
            in_source = in_text = plain_stretch(editor, rest, rounds_up);
        }
        if (in_source == 0)
            break;
        editor->ahead -= (int64_t)in_text;
        part->rest = bytes_after(rest, in_source);
    }
    return (struct bytes){start.data, start.size - part->rest.size};
}

static bool is_past_first(const struct json_editor *editor) {
    return editor->first->rest.size == 0 && editor->ahead >= 0;
}

static void let_go_of_first(struct json_editor *editor) {
    editor->first->is_done = true;
    editor->first = editor->first->next;
}

/* A part in which a match may end waits for what follows the match's text. */
static void settle(struct json_editor *editor) {
    if (editor->first && is_past_first(editor) && !editor->owes_tail)
        let_go_of_first(editor);
}

static bool advance(struct json_editor *editor, size_t size, bool is_matched) {
    editor->ahead += (int64_t)size;
    for (;; let_go_of_first(editor)) {
        struct bytes source = catch_up(editor, is_matched);
        bool is_kept = !is_matched || editor->covering == COVER_KEEPS;
        if (is_kept ? !write_out(editor, source.data, source.size)
                    : editor->covering == COVER_MASKS && !mask(editor, source))
            return false;
        if (editor->ahead <= 0 || !is_past_first(editor))
            break;
    }
    settle(editor);
    return true;
}

bool json_editor_pass(struct json_editor *editor, size_t size) {
    return advance(editor, size, false);
}

bool json_editor_cover(struct json_editor *editor, size_t size) {
    return advance(editor, size, true);
}

bool json_editor_open(struct json_editor *editor, const kmp_rewrite *rewrite, bool per_character) {
    struct bytes before = {rewrite->before, rewrite->before_size},
                 after = {rewrite->after, rewrite->after_size};
    editor->covering = per_character         ? COVER_MASKS
                       : rewrite->keeps_text ? COVER_KEEPS
                                             : COVER_DROPS;
    editor->owes_tail = editor->covering == COVER_KEEPS && after.size;
    editor->tail.size = editor->recent_size = 0;
    if (editor->covering == COVER_DROPS)
        return insert(editor, before) && insert(editor, after);
    return (per_character
                ? buffer_append(editor->scope, &editor->tail, before.data, before.size, SIZE_MAX)
                : insert(editor, before)) &&
           buffer_append(editor->scope, &editor->tail, after.data, after.size, SIZE_MAX);
}

bool json_editor_close(struct json_editor *editor) {
    if (editor->owes_tail && !insert_tail(editor))
        return false;
    editor->owes_tail = false;
    settle(editor);
    return true;
}
