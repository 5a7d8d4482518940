/* Runs each text through the intake's decoder, where routes read what it has found. */
#include "input/stages.h"

struct decode_state {
    struct link link;
    struct text_head head;
    struct known_encodings known;
};

static bool begin(void *self, const struct text_head *head) {
    struct decode_state *state = self;
    struct link *link = &state->link;
    struct decoding decoding = link->intake->decoding;
    decoding.charset = head->charset;
    decoding.known = link->intake->takes_many ? &state->known : NULL;
    state->head = *head;
    decoder_free(&link->intake->decoder);
    return decoder_open(&link->intake->decoder, link->scope, &decoding, stage_sink(link->next)) &&
           stage_begin(link->next, head);
}

/* After a failure. One file in another encoding does not fail the search of an archive. */
static bool give_up_member(struct decode_state *state) {
    const struct decoder *decoder = &state->link.intake->decoder;
    return state->head.depth && decoder->is_undecodable &&
           state->link.scope->problem == PROBLEM_REQUEST && scope_forgive(state->link.scope) &&
           intake_warn(state->link.intake, state->head.name,
                       "is not valid %s at offset %lu, and was searched only that far. Name the "
                       "right `encoding`, or pass encoding=binary.",
                       decoder->name, decoder->offset);
}

static bool push(void *self, const void *bytes, size_t size) {
    struct decode_state *state = self;
    struct decoder *decoder = &state->link.intake->decoder;
    return decoder->is_undecodable || decoder_push(decoder, bytes, size) || give_up_member(state);
}

static bool end(void *self) {
    struct decode_state *state = self;
    struct decoder *decoder = &state->link.intake->decoder;
    return (decoder->is_undecodable || decoder_finish(decoder) || give_up_member(state)) &&
           stage_end(state->link.next);
}

static void free_state(void *self) {
    struct decode_state *state = self;
    decoder_free(&state->link.intake->decoder);
    known_encodings_free(&state->known, state->link.scope);
}

const struct stage_type decode_stage = {sizeof(struct decode_state), begin, push, end,
                                        .free = free_state};
