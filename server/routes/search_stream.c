#include "routes/search_stream.h"

#include "routes/cursors.h"
#include "work/pace.h"

static bool succeeds(const struct search_stream *search, kmp_status status) {
    return status == KMP_OK || scope_check(search_scope(search->job), status);
}

static bool set(const struct search_stream *search, kmp_option option, uint64_t value) {
    return succeeds(search, kmp_stream_set(search->stream, option, value));
}

static bool pace_stream(void *search) {
    return pace(search_scope(((struct search_stream *)search)->job));
}

static bool is_resumable(const struct search_job *job) {
    return job->is_following || has_cursors(&job->request->options);
}

/* What applies to the list that the stream got last. */
static bool complete_list(const struct search_stream *search, const struct search_list *list) {
    const struct search_job *job = search->job;
    for (size_t i = 0; i < KMP_MAX_ALLOW; i++)
        if (list->phrases[i] &&
            !succeeds(search, kmp_stream_allow(search->stream, list->phrases[i])))
            return false;
    kmp_extension extension;
    struct bytes bytes;
    if (list_options_extend(&list->recipe.list, &extension, &bytes) &&
        !succeeds(search, kmp_stream_extend(search->stream, extension, bytes.data, bytes.size)))
        return false;
    return !is_resumable(job) || cursor_bind_list(search_scope(job), search->stream, list);
}

static bool open_on_lists(struct search_stream *search) {
    const struct search_job *job = search->job;
    const struct search_lists *lists = &job->lists;
    if (!succeeds(search, kmp_stream_open(lists->of[0].compiled.matcher, search->on_matches, search,
                                          &search->stream)) ||
        (is_resumable(job) && !cursor_prepare(&job->request->options, search->stream)) ||
        !complete_list(search, &lists->of[0]))
        return false;
    for (const struct search_list *list = lists->of + 1; list < lists->of + lists->count; list++)
        if (!succeeds(search, kmp_stream_add(search->stream, list->compiled.matcher)) ||
            !complete_list(search, list))
            return false;
    kmp_stream_pace(search->stream, pace_stream);
    bool chooses = lists->mode && !lists->mode_is_compiled && !search->overlaps;
    return set(search, KMP_KERNEL, job->request->service->kernel) &&
           (!chooses || set(search, KMP_MODE, lists->mode)) &&
           (!search->configure || search->configure(search));
}

bool search_stream_open(struct search_stream *search) {
    LIST_INSERT_HEAD(&search->job->streams, search, link);
    return open_on_lists(search);
}

static void drop_stream(struct search_stream *search) {
    kmp_stream_close(search->stream);
    free(search->cursor);
    scope_refund(search_scope(search->job), search->charge);
    search->stream = NULL;
    search->cursor = NULL;
    search->charge = 0;
}

void search_stream_close(struct search_stream *search) {
    if (!search->link.le_prev)
        return;
    drop_stream(search);
    LIST_REMOVE(search, link);
    search->link.le_prev = NULL;
}

bool search_stream_track(struct search_stream *search) {
    return scope_track(search_scope(search->job), &search->charge,
                       kmp_stream_memory(search->stream));
}

bool search_stream_feed(struct search_stream *search, const void *bytes, size_t size) {
    search->is_in_text = true;
    return succeeds(search, kmp_stream_feed(search->stream, bytes, size)) &&
           search_stream_track(search);
}

bool search_stream_finish(struct search_stream *search) {
    search->is_in_text = false;
    return succeeds(search, kmp_stream_finish(search->stream));
}

void search_stream_reset(struct search_stream *search) {
    search->is_in_text = false;
    search->earlier_count = 0;
    kmp_stream_reset(search->stream);
}

bool search_stream_let_go(struct search_stream *search) {
    uint8_t *cursor = NULL;
    size_t size = 0;
    if (search->is_in_text && !succeeds(search, kmp_stream_save(search->stream, &cursor, &size)))
        return false;
    search->earlier_count = search_stream_count(search);
    drop_stream(search);
    search->cursor = cursor;
    search->cursor_size = size;
    return scope_track(search_scope(search->job), &search->charge, size);
}

bool search_stream_take_up(struct search_stream *search) {
    if (!open_on_lists(search) ||
        (search->cursor && !succeeds(search, kmp_stream_restore(search->stream, search->cursor,
                                                                search->cursor_size))))
        return false;
    free(search->cursor);
    search->cursor = NULL;
    return search_stream_track(search);
}
