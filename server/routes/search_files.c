#include "routes/search_files.h"

#include "work/pace.h"

enum { TEXTS_PER_PACE = 64 };

/* ---- Results ---- */

bool search_end_result(struct search_job *job, uint64_t count) {
    if (search_wants_result(job, count))
        job->kind->write_result(job);
    result_close(&job->results, "", NULL);
    return !search_scope(job)->problem;
}

/* The answer as a whole says what a result cannot: it may be the reason why nothing matched. */
static bool warn_in_answer(struct search_job *job, const struct warning *warnings) {
    struct scope *scope = search_scope(job);
    struct bytes name = job->results.label.name;
    for (const struct warning *warning = warnings; warning; warning = warning->next)
        if (!(job->kind->write_result || !name.size
                  ? scope_warn(scope, "%s", warning->sentence)
                  : scope_warn(scope, "%s The file is `%s`.", warning->sentence, show(name).text)))
            return false;
    return true;
}

static bool copy_warnings(struct scope *scope, const struct warning *from, struct warning **to) {
    for (; from; from = from->next)
        if (!warnings_add(scope, to, from->sentence))
            return false;
    return true;
}

/* A member of an archive that could not be read has a result even with `matching_only`. */
static bool end_result_with_notes(struct search_job *job, uint64_t count, const char *encoding,
                                  unsigned signs) {
    struct scope *scope = search_scope(job);
    const struct warning *of_member = job->request->body.intake.warnings;
    bool has_result = search_wants_result(job, count) || (of_member && job->kind->write_result);
    struct warning *warnings = NULL;
    if (copy_warnings(scope, of_member, has_result ? &warnings : &scope->warnings) &&
        warn_of(scope, &warnings, has_result ? signs : signs & ~(unsigned)WARN_UTF8_MARK)) {
        if (has_result)
            job->kind->write_result(job);
        else
            warn_in_answer(job, warnings);
    }
    result_close(&job->results, encoding, warnings);
    warnings_clear(scope, &warnings);
    return !scope->problem;
}

/* ---- A text by itself ---- */

void search_begin_alone(struct search_job *job, const struct text_label *label) {
    search_stream_reset(&job->main);
    job->text = (struct present_text){0};
    job->results.label = *label;
    if (job->kind->begin_text)
        job->kind->begin_text(job);
}

static bool pace_after_text(struct search_job *job) {
    return (job->results.texts % TEXTS_PER_PACE && job->text.bytes < KIB) ||
           pace(search_scope(job));
}

bool search_end_alone(struct search_job *job) {
    uint64_t count;
    return search_end_scan(job, &count) && search_end_result(job, count) && pace_after_text(job);
}

/* ---- Files ---- */

static bool begin_file(void *self, const struct text_head *head) {
    struct search_job *job = self;
    search_begin_looking(job);
    if (head->depth) /* input/readable.c warns of a member of an archive, by its name */
        job->input.sniffer.wanted &= WARN_NOT_UTF8;
    search_begin_alone(job, &(struct text_label){.name = head->name});
    return true;
}

static bool end_looked_at(struct search_job *job, const char *encoding, unsigned signs) {
    uint64_t count;
    return search_end_scan(job, &count) &&
           end_result_with_notes(job, count, encoding, signs | search_signs_of_text(job)) &&
           pace_after_text(job);
}

static bool end_file(void *self) {
    struct search_job *job = self;
    return end_looked_at(job, job->request->body.intake.decoder.name,
                         search_signs_of_encoding(job));
}

const struct stage_type search_of_files = {
    .begin = begin_file, .push = search_feed, .end = end_file};

bool search_alone(struct search_job *job, struct bytes text) {
    return begin_file(job, &(struct text_head){0}) && search_feed(job, text.data, text.size) &&
           end_looked_at(job, "", 0);
}
