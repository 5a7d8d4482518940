#include "routes/search_feed.h"

#include "routes/cursors.h"
#include "work/pace.h"

/* ---- Warnings ---- */

/* A warning is needless only if it is so for every list. */
static unsigned needless_for_lists(const struct search_lists *lists) {
    unsigned needless = WARN_NOT_UTF8 | WARN_UNMARKED;
    for (const struct search_list *list = lists->of; list < lists->of + lists->count; list++) {
        if (!list_figure(list, KMP_MATCHER_IS_ASCII) || list_options_need_utf8(&list->recipe.list))
            needless &= ~(unsigned)WARN_NOT_UTF8;
        if (!list_figure(list, KMP_MATCHER_HAS_NUL))
            needless &= ~(unsigned)WARN_UNMARKED;
    }
    return needless;
}

static unsigned needless_for_form(const struct search_job *job) {
    const struct option *of = job->request->options.of;
    bool minds_mark = !job->kind->answers_text || of[OPT_WHOLE_LINE].number;
    return (of[OPT_TEXT].given || of[OPT_TEXTS].given ? WARN_NOT_UTF8 | WARN_WIDE_TEXT : 0U) |
           (minds_mark ? 0U : WARN_UTF8_MARK) | (search_has_sequences(job) ? ~0U : 0U) |
           (job->format.type ? ~(unsigned)(WARN_PACKAGED | WARN_WIDE_TEXT | WARN_NOT_UTF8) : 0U);
}

/* The type of a text answer depends on whether it is UTF-8, whatever the patterns. */
static unsigned signs_to_sniff(const struct search_job *job) {
    bool needs_type =
        job->kind->answers_text && !job->is_json_form && !search_option(job, OPT_CURSOR)->given;
    return job->wanted_warnings | (needs_type ? WARN_NOT_UTF8 : 0U);
}

void search_plan_text(struct search_job *job, struct decoding *decoding) {
    const struct options *options = &job->request->options;
    bool is_base64 = lists_are_base64(&job->lists);
    decoding->binary_by_default |= is_base64;
    decoding->has_cursors = has_cursors(options);
    decoding->continued = options->of[OPT_CURSOR].given;
    job->wanted_warnings = warnings_wanted(&job->request->body, decoding, is_base64) &
                           ~needless_for_lists(&job->lists) & ~needless_for_form(job);
    job->input.sniffer.wanted = signs_to_sniff(job);
    text_advice_plan(&job->advice, &job->lists, job->format.type != NULL);
}

void search_begin_looking(struct search_job *job) {
    job->input.sniffer = (struct sniffer){.wanted = signs_to_sniff(job)};
    text_advice_begin(&job->advice);
}

/* Only the intake knows whether a route unpacked this text by default. */
static unsigned signs_so_far(const struct search_job *job, bool has_ended) {
    unsigned signs = sniffer_warnings(&job->input.sniffer, has_ended) & job->wanted_warnings;
    return (signs & WARN_COMPRESSED) && job->request->body.intake.unpacks ? WARN_PACKED_TWICE
                                                                          : signs;
}

unsigned search_signs_of_text(const struct search_job *job) {
    return signs_so_far(job, !search_option(job, OPT_MORE)->number);
}

unsigned search_signs_of_encoding(const struct search_job *job) {
    const struct quirks *quirks = &job->request->body.intake.decoder.quirks;
    unsigned signs = job->kind->answers_text ? quirks_of_text(quirks) : 0;
    for (size_t i = 0; i < job->lists.count; i++)
        signs |= quirks_of_search(quirks, job->lists.of[i].compiled.matcher);
    return signs;
}

/* A strict answer that is live ends before the doubtful text goes out. More text could still take
 * back the other warnings, so those wait for its end. */
static bool may_go_out(struct search_job *job) {
    enum { CERTAIN = WARN_PACKAGED | WARN_PACKED_TWICE | WARN_UNDECODED_MARK | WARN_NOT_UTF8 };
    struct scope *scope = search_scope(job);
    return !scope->is_strict || !job->request->reply.is_live ||
           warn_of(scope, &scope->warnings,
                   (signs_so_far(job, false) & CERTAIN) | search_signs_of_encoding(job));
}

/* ---- Feeding ---- */

static bool in_slices(struct search_job *job, struct bytes piece,
                      bool (*take)(struct search_job *job, struct bytes slice)) {
    for (size_t done = 0, size; done < piece.size; done += size) {
        size = min_u64(piece.size - done, SLICE_SIZE);
        if ((done && !pace(search_scope(job))) ||
            !take(job, (struct bytes){piece.data + done, size}))
            return false;
    }
    return true;
}

static bool scan_slice(struct search_job *job, struct bytes slice) {
    job->text.bytes += slice.size;
    job->request->service->metrics.scanned_bytes += slice.size;
    return job->kind->feed ? job->kind->feed(job, slice)
                           : search_stream_feed(&job->main, slice.data, slice.size);
}

bool search_scan(struct search_job *job, struct bytes piece) {
    return in_slices(job, piece, scan_slice);
}

static bool feed_slice(struct search_job *job, struct bytes slice) {
    if (!text_advice_push(&job->advice, slice))
        return false;
    if (!job->format.type)
        return scan_slice(job, slice);
    if (job->kind->answers_text) /* or else its texts are counted as they are scanned */
        job->request->service->metrics.scanned_bytes += slice.size;
    return stage_push(job->format, slice);
}

bool search_feed(void *self, const void *bytes, size_t size) {
    struct search_job *job = self;
    sniffer_push(&job->input.sniffer, bytes, size);
    return may_go_out(job) && in_slices(job, (struct bytes){bytes, size}, feed_slice);
}

static bool end_stream(struct search_job *job) {
    if (!search_option(job, OPT_MORE)->number)
        return search_stream_finish(&job->main);
    job->cursor = cursor_save(search_scope(job), job->main.stream, job->is_json_form);
    return job->cursor != NULL;
}

bool search_end_scan(struct search_job *job, uint64_t *count) {
    if (!(job->kind->finish ? job->kind->finish(job, count) : end_stream(job)))
        return false;
    uint64_t matches = search_stream_count(&job->main);
    if (!job->kind->finish)
        *count = matches;
    job->request->service->metrics.matches += matches;
    job->count += *count;
    return true;
}
