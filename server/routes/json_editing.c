#include "routes/json_editing.h"

#include "routes/json_streams.h"

static bool open_match(struct editing *editing, uint32_t pattern) {
    struct search_job *job = editing->search.job;
    kmp_rewrite rewrite = {0};
    bool per_character = false;
    job->count++;
    return job->kind->rewrite(job, pattern, &rewrite, &per_character) &&
           json_editor_open(&editing->editor, &rewrite, per_character);
}

/* The editor writes the replacement. The stream is asked to keep the text and to put something
 * after it, only so that it tells where the match ends. */
static bool take_match(void *self, uint32_t pattern, kmp_rewrite *rewrite) {
    *rewrite = (kmp_rewrite){.after = ".", .after_size = 1, .keeps_text = true};
    return open_match(self, pattern);
}

static bool take_edit(void *self, kmp_edit edit, const void *bytes, size_t size) {
    struct json_editor *editor = &((struct editing *)self)->editor;
    (void)bytes;
    if (edit == KMP_PUT_AFTER)
        return json_editor_close(editor);
    return (edit == KMP_KEEP ? json_editor_pass : json_editor_cover)(editor, size);
}

static bool configure(struct search_stream *search) {
    return trace_matches(search, take_match, take_edit);
}

bool editing_open(struct editing *editing, struct search_job *job) {
    *editing = (struct editing){{.job = job, .configure = configure}, {.scope = search_scope(job)}};
    return search_stream_open(&editing->search);
}

void editing_close(struct editing *editing) {
    search_stream_close(&editing->search);
    json_editor_free(&editing->editor);
}

bool editing_feed(struct editing *editing, struct source_part *part, struct bytes text) {
    json_editor_add(&editing->editor, part);
    return search_stream_feed(&editing->search, text.data, text.size);
}

bool editing_finish(struct editing *editing) {
    if (!search_stream_finish(&editing->search))
        return false;
    search_stream_reset(&editing->search);
    return true;
}

bool editing_replace_whole(struct editing *editing, struct source_part *part, uint32_t pattern) {
    json_editor_add(&editing->editor, part);
    return open_match(editing, pattern) && json_editor_cover(&editing->editor, part->rest.size) &&
           json_editor_close(&editing->editor);
}
