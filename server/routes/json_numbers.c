#include "routes/json_numbers.h"

#include "routes/json_streams.h"

static kmp_text *texts_of(const struct number_judge *judge) {
    return (kmp_text *)judge->texts.data;
}

static struct matched_number *numbers_of(const struct number_judge *judge) {
    return (struct matched_number *)judge->numbers.data;
}

static bool note_match(void *self, uint32_t pattern, kmp_rewrite *rewrite) {
    struct number_judge *judge = self;
    (void)rewrite;
    judge->pattern = judge->pattern == NO_PATTERN ? pattern : judge->pattern;
    return true;
}

static bool note_edit(void *self, kmp_edit edit, const void *bytes, size_t size) {
    (void)bytes, (void)size;
    ((struct number_judge *)self)->has_gap |= edit == KMP_KEEP;
    return true;
}

static bool configure(struct search_stream *search) {
    return trace_matches(search, note_match, note_edit);
}

static bool begin_number(void *self, size_t index) {
    struct number_judge *judge = self;
    (void)index;
    judge->pattern = NO_PATTERN;
    judge->has_gap = false;
    return true;
}

/* Those that match move to the front of `numbers`. */
static bool end_number(void *self, size_t index) {
    struct number_judge *judge = self;
    if (!judge->has_gap)
        numbers_of(judge)[judge->matched++] =
            (struct matched_number){numbers_of(judge)[index].index, judge->pattern};
    return true;
}

static bool search_numbers(struct number_judge *judge, size_t count) {
    judge->search.configure = configure;
    judge->search.overlaps = true;
    return (judge->search.stream || search_stream_open(&judge->search)) &&
           search_many(&judge->search, texts_of(judge), count, begin_number, end_number);
}

bool number_judge_sift(struct number_judge *judge, struct value_batch batch,
                       const struct matched_number **matched, size_t *count) {
    struct scope *scope = search_scope(judge->search.job);
    size_t numbers = judge->matched = 0;
    if (!buffer_reserve(scope, &judge->numbers, batch.count * sizeof **matched, SIZE_MAX) ||
        !buffer_reserve(scope, &judge->texts, batch.count * sizeof(kmp_text), SIZE_MAX))
        return false;
    for (size_t i = 0; i < batch.count; i++) {
        if (batch.values[i].kind != VALUE_NUMBER)
            continue;
        numbers_of(judge)[numbers].index = i;
        texts_of(judge)[numbers++] = batch.texts[i];
        batch.texts[i].size = 0;
    }
    if (numbers && !search_numbers(judge, numbers))
        return false;
    *matched = numbers_of(judge);
    *count = judge->matched;
    return true;
}

void number_judge_free(struct number_judge *judge) {
    search_stream_close(&judge->search);
    free(judge->texts.data);
    free(judge->numbers.data);
}
