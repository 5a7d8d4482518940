#include "stream/twin.h"

#include "stream/stream.h"
#include "text/escapes.h"

enum {
    /* Tabs, line ends and ESC have a meaning to some option. These controls have none. */
    FIRST_BARRIER = 0x0E,
    LAST_BARRIER = 0x1A,
    /* Denser matches are not kept. A stream that does not want them all counts them faster. */
    MOST_MATCHES = 2 * JOINED_SIZE,
    LANES_UNIT = 1024
};

/* ---- Making a twin ---- */

static bool is_barrier_for(const kmp_matcher *matcher, uint8_t byte) {
    const struct automaton *automaton = &matcher->automaton;
    const struct loose *loose = matcher->loose;
    bool is_in_no_key = automaton->columns <= UINT8_MAX && automaton->column_of[byte] == 0;
    return is_in_no_key && !automaton->ascii_words[byte] &&
           (!loose || (reading_leaves(&loose->reading, byte) &&
                       !(loose->reading.has_stand_ins && line_end_behind(byte)) &&
                       !code_set_has(&loose->word_chars, byte)));
}

static bool is_barrier(const kmp_stream *stream, uint8_t byte) {
    bool suits = true;
    for (const struct searched_list *list = stream->lists;
         list < stream->lists + stream->list_count; list++) {
        suits &= is_barrier_for(list->matcher, byte);
        for (size_t i = 0; i < list->allowed_count; i++)
            suits &= is_barrier_for(list->allowed[i], byte);
    }
    return suits;
}

static bool collect(void *user, const kmp_match *matches, const kmp_place *places, size_t count) {
    (void)places;
    struct twin *twin = user;
    kmp_match *all =
        array_grow(twin->matches, &twin->match_capacity, twin->match_count + count, sizeof *all);
    if (!all) {
        stream_fail(twin->stream, KMP_ERR_MEMORY);
        return false;
    }
    memcpy(all + twin->match_count, matches, count * sizeof *all);
    twin->matches = all;
    twin->match_count += count;
    return true;
}

/* Of runs and stretches, the twin only learns which texts have one. */
static bool any_match_will_do(const kmp_stream *stream) {
    return stream->any_match || (stream_replaces(stream) && !stream->mode);
}

static kmp_status open_like(struct twin *twin, const kmp_stream *stream) {
    kmp_status status = kmp_stream_open(stream->lists->matcher, collect, twin, &twin->stream);
    for (size_t i = 0; status == KMP_OK && i < stream->list_count; i++) {
        const struct searched_list *list = &stream->lists[i];
        status = i ? kmp_stream_add(twin->stream, list->matcher) : KMP_OK;
        for (size_t k = 0; status == KMP_OK && k < list->allowed_count; k++)
            status = kmp_stream_allow(twin->stream, list->allowed[k]);
    }
    if (status == KMP_OK) {
        twin->stream->kernels = stream->kernels;
        twin->stream->mode = stream->mode;
        twin->stream->any_match = any_match_will_do(stream);
    }
    return status;
}

/* Lists and phrases can only be added, so their numbers tell whether they have changed. */
static bool is_like(const kmp_stream *copy, const kmp_stream *stream) {
    bool is_same = copy->kernels == stream->kernels && copy->mode == stream->mode &&
                   copy->any_match == any_match_will_do(stream) &&
                   copy->list_count == stream->list_count;
    for (size_t i = 0; is_same && i < stream->list_count; i++)
        is_same = copy->lists[i].allowed_count == stream->lists[i].allowed_count;
    return is_same;
}

static void give_up(struct twin *twin) {
    kmp_stream_close(twin->stream);
    twin->stream = NULL;
}

static struct twin *twin_new(const kmp_stream *stream) {
    struct twin *twin = malloc(sizeof *twin);
    if (!twin)
        return NULL;
    memset(twin, 0, offsetof(struct twin, starts));
    twin->barrier = FIRST_BARRIER;
    while (twin->barrier <= LAST_BARRIER && !is_barrier(stream, twin->barrier))
        twin->barrier++;
    if (twin->barrier > LAST_BARRIER || open_like(twin, stream) == KMP_OK)
        return twin;
    twin_free(twin);
    return NULL;
}

bool twin_prepare(struct twin **twin, const kmp_stream *stream) {
    if (!*twin || ((*twin)->stream && !is_like((*twin)->stream, stream))) {
        twin_free(*twin);
        *twin = twin_new(stream);
    }
    if (*twin && (*twin)->stream) {
        (*twin)->stream->effort.on_pace = stream->effort.on_pace;
        (*twin)->stream->effort.user = stream->effort.user;
    }
    return *twin != NULL;
}

void twin_free(struct twin *twin) {
    if (!twin)
        return;
    kmp_stream_close(twin->stream);
    free(twin->matches);
    free(twin);
}

size_t twin_memory(const struct twin *twin) {
    return sizeof *twin + twin->match_capacity * sizeof *twin->matches +
           (twin->stream ? kmp_stream_memory(twin->stream) : 0);
}

/* ---- Searching ---- */

/* More barriers let the filters reach the last text's end, and lanes take whole blocks. */
static size_t pad(struct twin *twin, size_t size) {
    size_t padded = size + CHUNK;
    if (size > BLOCK)
        padded += -padded % LANES_UNIT;
    memset(twin->bytes + size, twin->barrier, padded - size);
    return padded;
}

/* The twin's text goes on from call to call, so that its scanners keep what they have learned. */
static kmp_status search_joined(struct twin *twin) {
    kmp_stream *stream = twin->stream;
    size_t size = twin->starts[twin->text_count];
    if (stream->phase == STREAM_FINISHED)
        kmp_stream_reset(stream);
    if (stream->phase == STREAM_NEW) {
        twin->end = 0;
        if (stream_start(stream, &(struct position){0}) != KMP_OK)
            return stream->status;
    }
    size_t padded = pad(twin, size);
    twin->origin = twin->end;
    twin->end += padded;
    stream->reporter.to_deliver = MOST_MATCHES;
    kmp_status status = kmp_stream_feed(stream, twin->bytes, padded);
    bool holds_back = status == KMP_OK && kmp_stream_settled(stream) < twin->origin + size;
    return holds_back ? kmp_stream_finish(stream) : status;
}

/* Leaves out the last text that has matches, since some of them may be missing. */
static void drop_last_text(struct twin *twin) {
    uint64_t last = twin->matches[twin->match_count - 1].start - twin->origin;
    while (twin->starts[twin->searched] > last)
        twin->searched--;
    while (twin->match_count && twin->matches[twin->match_count - 1].start - twin->origin >=
                                    twin->starts[twin->searched])
        twin->match_count--;
}

kmp_status twin_search(struct twin *twin, const kmp_text *texts, size_t count) {
    twin->searched = twin->match_count = 0;
    twin->text_count = count;
    if (!twin->stream)
        return KMP_OK;
    twin->text_count =
        twin->stream->kernels->join_texts(twin->bytes, JOINED_SIZE - CHUNK, texts,
                                          min_u64(count, MOST_JOINED), twin->barrier, twin->starts);
    if (twin->text_count < FEWEST_JOINED) {
        twin->text_count += twin->text_count == 0;
        return KMP_OK;
    }
    kmp_status status = search_joined(twin);
    if (status == KMP_OK) {
        twin->searched = twin->text_count;
        if (twin->match_count == MOST_MATCHES)
            drop_last_text(twin);
        return KMP_OK;
    }
    twin->match_count = 0;
    /* Whether the texts are too dense is for the stream itself to say, which may want less. */
    if (status == KMP_ERR_TOO_DENSE) {
        give_up(twin);
        return KMP_OK;
    }
    kmp_stream_reset(twin->stream);
    return status;
}
