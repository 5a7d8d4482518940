#include "diagnosis/looks.h"

#include <ctype.h>

#include "base/lines.h"

/* A quoted mail also begins with `>`. With fewer letters, its second line could be a word. */
enum { FEWEST_BASES = 4, FEWEST_RESIDUES = 20 };
enum { LONGEST_FIELD_NAME = 255 };

static bool is_one_of(uint8_t byte, const char *set) {
    return byte && strchr(set, byte);
}

void form_look_push(struct form_look *look, struct bytes text) {
    for (size_t i = 0; i < text.size && !look->is_ruled_out; i++) {
        uint8_t byte = text.data[i];
        look->is_encoded |= byte == '%' || byte == '+' || byte == '&';
        if (byte == '=' || byte == '&') {
            look->is_ruled_out = !look->name_size || look->in_value != (byte == '&');
            look->in_value = byte == '=';
            look->name_size = look->in_value;
        } else {
            look->is_ruled_out =
                !isalnum(byte) &&
                !is_one_of(byte, look->in_value ? "%+-._~*!'()@:/,;$?[]" : "%+-._~*[]");
            look->is_ruled_out |= !look->in_value && look->name_size++ == LONGEST_FIELD_NAME;
            look->has_value |= look->in_value;
        }
    }
}

static bool has_sequence(const struct record_look *look) {
    return !look->is_ruled_out &&
           look->letters >= (look->is_protein ? FEWEST_RESIDUES : FEWEST_BASES);
}

static bool is_decided(const struct record_look *look) {
    return look->is_ruled_out || look->line == 3 || look->letters == FEWEST_RESIDUES;
}

void record_look_push(struct record_look *look, struct bytes text) {
    for (size_t i = 0; i < text.size && !is_decided(look); i++) {
        uint8_t byte = text.data[i];
        if (is_line_end(byte)) {
            bool ends_a_line = look->last && !is_line_end(look->last);
            look->line = (uint8_t)(look->line + ends_a_line);
        } else if (!look->first) {
            look->first = byte < 0x80 ? byte : 0; /* after a byte-order mark */
            look->is_ruled_out = byte != '>' && byte != '@' && !is_one_of(byte, "\xEF\xBB\xBF");
        } else if (look->line == 1) {
            bool is_base = is_one_of(byte, "ACGTUNacgtun");
            look->is_protein |= !is_base;
            look->is_ruled_out = !is_base && !isupper(byte) && !is_one_of(byte, "*-");
            look->letters++;
        } else if (look->line == 2) {
            look->has_separator = byte == '+';
            look->line++;
        }
        look->last = look->first ? byte : 0;
    }
}

bool looks_like_fasta(const struct record_look *look) {
    return look->first == '>' && has_sequence(look);
}

/* In a wrapped record, or after a long read, the `+` line is out of sight. */
bool looks_like_fastq(const struct record_look *look) {
    return look->first == '@' && has_sequence(look) &&
           (look->has_separator || look->letters == FEWEST_RESIDUES);
}

/* Whether `first` stands anywhere before one of `seconds`. `last` is the byte before the text. */
static bool holds_pair(uint8_t last, struct bytes text, uint8_t first, const char *seconds) {
    const uint8_t *at = text.data, *end = at + text.size - 1;
    if (last == first && is_one_of(*at, seconds))
        return true;
    for (; (at = memchr(at, first, (size_t)(end - at))); at++)
        if (is_one_of(at[1], seconds))
            return true;
    return false;
}

void json_look_push(struct json_look *look, struct bytes text) {
    if (text.size == 0)
        return;
    look->has_escape = look->has_escape || holds_pair(look->last, text, '\\', "\"\\/bfnrtu");
    look->has_structure = look->has_structure || holds_pair(look->last, text, '"', ":]");
    look->last = text.data[text.size - 1];
}
