#include "routes/search_texts.h"

#include "routes/search_files.h"
#include "work/pace.h"

#define MAX_SHORT_TEXT (4 * KIB)
#define MAX_SHORT_NAME KIB
#define BATCH_ROOM (64 * KIB)

enum { MAX_BATCHED = 512 };

struct waiting_text {
    struct text_label label;
    size_t size; /* also of a text that is judged, of which libkmp gets nothing */
};

struct batch {
    struct buffer texts;   /* a kmp_text for each */
    struct buffer waiting; /* a struct waiting_text for each */
    size_t count, done;    /* so many have their results */
    size_t bytes;

    /* Copies, of texts from its start on, and of their names from its end back. */
    uint8_t *room;
    size_t texts_end, names_start;

    /* The text that is coming in pieces. */
    struct text_label label;
    size_t start;
    bool is_streamed; /* it does not wait, but goes straight to the stream */
    struct buffer long_name;
};

/* ---- Batches ---- */

static struct batch *batch_of(struct search_job *job) {
    if (!job->batch && (job->batch = scope_array(search_scope(job), 1, sizeof *job->batch)))
        *job->batch = (struct batch){.names_start = BATCH_ROOM};
    return job->batch;
}

static kmp_text *texts_of(const struct batch *batch) {
    return (kmp_text *)batch->texts.data;
}

static struct waiting_text *waiting_of(const struct batch *batch) {
    return (struct waiting_text *)batch->waiting.data;
}

static bool make_room_for_one(struct scope *scope, struct batch *batch) {
    size_t texts = (batch->count + 1) * sizeof(kmp_text),
           waiting = (batch->count + 1) * sizeof(struct waiting_text);
    batch->texts.size = texts - sizeof(kmp_text);
    batch->waiting.size = waiting - sizeof(struct waiting_text);
    return (texts <= batch->texts.capacity ||
            buffer_reserve(scope, &batch->texts, texts, SIZE_MAX)) &&
           (waiting <= batch->waiting.capacity ||
            buffer_reserve(scope, &batch->waiting, waiting, SIZE_MAX));
}

static bool add(struct search_job *job, struct bytes text, struct waiting_text waiting) {
    struct batch *batch = job->batch;
    if (!make_room_for_one(search_scope(job), batch))
        return false;
    texts_of(batch)[batch->count] = (kmp_text){text.data, text.size};
    waiting_of(batch)[batch->count++] = waiting;
    batch->bytes += text.size;
    return (batch->count < MAX_BATCHED && batch->bytes < BATCH_ROOM) || search_texts_flush(job);
}

static void show_batched(struct search_job *job, size_t index, bool is_decided) {
    const kmp_text *text = &texts_of(job->batch)[index];
    const struct waiting_text *waiting = &waiting_of(job->batch)[index];
    job->text =
        (struct present_text){waiting->size, is_decided, {text->bytes, text->size}, NO_PATTERN};
    job->results.label = waiting->label;
}

/* Those before `end` that libkmp has passed over have no match. */
static bool end_unmatched(struct search_job *job, size_t end) {
    struct batch *batch = job->batch;
    if (!search_wants_result(job, 0)) {
        job->results.texts += end - batch->done;
        batch->done = end;
    }
    while (batch->done < end) {
        show_batched(job, batch->done++, true);
        if (!search_end_result(job, 0))
            return false;
    }
    return true;
}

static bool begin_batched(void *user, size_t index) {
    if (!end_unmatched(user, index))
        return false;
    show_batched(user, index, false);
    return true;
}

static bool end_batched(void *user, size_t index) {
    struct search_job *job = user;
    uint64_t count = kmp_stream_count(job->main.stream);
    job->batch->done = index + 1;
    job->count += count;
    return search_end_result(job, count);
}

bool search_texts_flush(struct search_job *job) {
    struct batch *batch = job->batch;
    struct scope *scope = search_scope(job);
    struct metrics *metrics = &job->request->service->metrics;
    uint64_t earlier = job->count;
    if (!batch || batch->count == 0)
        return true;
    search_stream_reset(&job->main);
    if (!scope_check(scope, kmp_stream_search_many(job->main.stream, texts_of(batch), batch->count,
                                                   begin_batched, end_batched)) ||
        !end_unmatched(job, batch->count))
        return false;
    metrics->scanned_bytes += batch->bytes;
    metrics->matches += job->count - earlier;
    batch->count = batch->done = batch->bytes = batch->texts_end = 0;
    batch->names_start = BATCH_ROOM;
    return search_stream_track(&job->main) && pace(scope);
}

void search_texts_free(struct search_job *job) {
    struct batch *batch = job->batch;
    if (!batch)
        return;
    free(batch->texts.data);
    free(batch->waiting.data);
    free(batch->long_name.data);
    free(batch->room);
    free(batch);
}

/* ---- The texts of a JSON body, which are searched where they lie ---- */

/* Such a text is Unicode, so it can be mistaken only for what starts with one of these: FASTA,
 * FASTQ, a PDF, or a byte-order mark. */
static bool may_draw_warning(struct bytes text) {
    uint8_t first = text.size ? text.data[0] : 0;
    return first == '>' || first == '@' || first == '%' || first == (uint8_t)UTF8_MARK[0];
}

static bool add_listed(struct search_job *job, struct bytes text) {
    if (text_advice_is_looking(&job->advice)) {
        text_advice_begin(&job->advice);
        if (!text_advice_push(&job->advice, text))
            return false;
    }
    return add(job, text, (struct waiting_text){.size = text.size});
}

bool search_listed_texts(struct search_job *job) {
    struct json_strings texts = job->request->options.texts;
    if (!batch_of(job))
        return false;
    for (struct bytes text; json_strings_next(&texts, &text);)
        if (!(text.size > MAX_SHORT_TEXT || may_draw_warning(text)
                  ? search_texts_flush(job) && search_alone(job, text)
                  : add_listed(job, text)))
            return false;
    return true;
}

/* ---- Texts that come in pieces ---- */

/* A live answer leaves nothing waiting. */
static bool may_wait(const struct search_job *job, const struct text_label *label) {
    return !job->request->reply.is_live && label->name.size <= MAX_SHORT_NAME;
}

/* Copies the label, and makes sure of room for a short text. */
static bool begin_waiting(struct search_job *job, const struct text_label *label) {
    struct batch *batch = job->batch;
    if (!batch->room && !(batch->room = scope_array(search_scope(job), BATCH_ROOM, 1)))
        return false;
    if (batch->names_start - batch->texts_end < MAX_SHORT_NAME + MAX_SHORT_TEXT &&
        !search_texts_flush(job))
        return false;
    batch->label = *label;
    batch->start = batch->texts_end;
    batch->names_start -= label->name.size;
    if (label->name.data)
        batch->label.name.data =
            memcpy(batch->room + batch->names_start, label->name.data, label->name.size);
    return true;
}

static bool keep_label(struct search_job *job, const struct text_label *label) {
    struct batch *batch = job->batch;
    batch->label = *label;
    batch->long_name.size = 0;
    if (label->name.size == 0) {
        batch->label.name = bytes_of(label->name.data ? "" : NULL);
        return true;
    }
    if (!buffer_append(search_scope(job), &batch->long_name, label->name.data, label->name.size,
                       SIZE_MAX))
        return false;
    batch->label.name.data = batch->long_name.data;
    return true;
}

bool search_text_begin(struct search_job *job, const struct text_label *label) {
    struct batch *batch = batch_of(job);
    if (!batch)
        return false;
    batch->is_streamed = !may_wait(job, label);
    if (!batch->is_streamed)
        return begin_waiting(job, label);
    if (!search_texts_flush(job) || !keep_label(job, label))
        return false;
    search_begin_alone(job, &batch->label);
    return true;
}

static struct bytes copied_text(const struct batch *batch) {
    return (struct bytes){batch->room + batch->start, batch->texts_end - batch->start};
}

/* The text has grown too long to wait. Its copies stay as they are until the next text begins. */
static bool stop_waiting(struct search_job *job) {
    struct batch *batch = job->batch;
    struct bytes start = copied_text(batch);
    if (!search_texts_flush(job))
        return false;
    batch->is_streamed = true;
    batch->texts_end = 0;
    batch->names_start = BATCH_ROOM;
    search_begin_alone(job, &batch->label);
    return search_scan(job, start);
}

bool search_text_push(struct search_job *job, const void *bytes, size_t size) {
    struct batch *batch = job->batch;
    if (!batch->is_streamed && size > MAX_SHORT_TEXT - copied_text(batch).size &&
        !stop_waiting(job))
        return false;
    if (batch->is_streamed)
        return search_scan(job, (struct bytes){bytes, size});
    if (size)
        memcpy(batch->room + batch->texts_end, bytes, size);
    batch->texts_end += size;
    return true;
}

bool search_text_end(struct search_job *job) {
    const struct batch *batch = job->batch;
    if (batch->is_streamed)
        return search_end_alone(job);
    struct bytes text = copied_text(batch);
    return add(job, text, (struct waiting_text){batch->label, text.size});
}

bool search_text_judged(struct search_job *job, const struct text_label *label, struct bytes text,
                        uint32_t pattern) {
    bool matches = pattern != NO_PATTERN;
    if (!batch_of(job))
        return false;
    if (!matches && may_wait(job, label))
        return begin_waiting(job, label) &&
               add(job, copied_text(job->batch),
                   (struct waiting_text){job->batch->label, text.size});
    if (!search_texts_flush(job))
        return false;
    job->text = (struct present_text){text.size, true, text, pattern};
    job->results.label = *label;
    job->count += matches;
    job->request->service->metrics.matches += matches;
    return search_end_result(job, matches) && pace(search_scope(job));
}

/* ---- Records ---- */

static bool begin_record(void *job, const struct text_head *head) {
    return search_text_begin(job, &(struct text_label){.name = head->name});
}

static bool push_record(void *job, const void *bytes, size_t size) {
    return search_text_push(job, bytes, size);
}

static bool end_record(void *job) {
    return search_text_end(job);
}

static bool take_records(void *job, const struct text_batch *records) {
    if (!batch_of(job))
        return false;
    for (size_t i = 0; i < records->count; i++) {
        struct bytes text = {records->texts[i].bytes, records->texts[i].size};
        if (!add(job, text, (struct waiting_text){{.name = records->names[i]}, text.size}))
            return false;
    }
    return search_texts_flush(job);
}

const struct stage_type search_of_records = {
    .begin = begin_record, .push = push_record, .end = end_record, .take_many = take_records};

/* ---- The texts that a format finds ---- */

static bool begin_formatted(void *self, const struct text_head *head) {
    struct search_job *job = self;
    search_begin_looking(job);
    job->results.part = head->name;
    return stage_begin(job->format, head);
}

static bool end_formatted(void *self) {
    struct search_job *job = self;
    struct scope *scope = search_scope(job);
    return warn_of(scope, &scope->warnings,
                   search_signs_of_text(job) | search_signs_of_encoding(job)) &&
           stage_end(job->format) && search_texts_flush(job);
}

const struct stage_type search_of_format = {
    .begin = begin_formatted, .push = search_feed, .end = end_formatted};
