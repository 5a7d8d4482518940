#include "stream/judge.h"

enum verdict { WORD_ENDS, WORD_GOES_ON, TOO_EARLY_TO_SAY };

void judge_start(struct judge *judge) {
    queue_clear(&judge->patterns.hits);
    queue_clear(&judge->patterns.outermost);
    queue_clear(&judge->phrases.hits);
    queue_clear(&judge->phrases.outermost);
    queue_clear(&judge->allowed);
    judge->behind = 0;
    judge->latest = (kmp_match){0};
    judge->text_has_ended = false;
    judge->status = KMP_OK;
}

void judge_free(struct judge *judge) {
    free(judge->patterns.hits.items);
    free(judge->patterns.outermost.items);
    free(judge->phrases.hits.items);
    free(judge->phrases.outermost.items);
    free(judge->allowed.items);
}

size_t judge_memory(const struct judge *judge) {
    return queue_memory(&judge->patterns.hits) + queue_memory(&judge->patterns.outermost) +
           queue_memory(&judge->phrases.hits) + queue_memory(&judge->phrases.outermost) +
           queue_memory(&judge->allowed);
}

/* ---- Words ---- */

static bool is_word(const struct judge *judge, uint32_t code) {
    return unicode_is_word(code) || code_set_has(judge->word_chars, code);
}

static enum verdict judge_between(const struct judge *judge, uint64_t offset) {
    const struct window *window = judge->window;
    size_t before = min_u64(offset - window->start, UTF8_MAX);
    size_t after = min_u64(window->end - offset, UTF8_MAX);
    const uint8_t *text;
    uint8_t copy[2 * UTF8_MAX];
    if (window_span(window, offset - before, offset + after, &text) < before + after) {
        window_copy(window, offset - before, offset + after, copy);
        text = copy;
    }
    if (before == 0 || !is_word(judge, utf8_decode_last(text, before).code))
        return WORD_ENDS;
    if (after < UTF8_MAX && utf8_unfinished(text + before, after) == after)
        return judge->text_has_ended ? WORD_ENDS : TOO_EARLY_TO_SAY;
    return is_word(judge, utf8_decode(text + before, after).code) ? WORD_GOES_ON : WORD_ENDS;
}

static enum verdict judge_end(const struct judge *judge, uint64_t end) {
    return judge->word_chars ? judge_between(judge, origin_of_end(judge->origins, end)) : WORD_ENDS;
}

static bool starts_in_word(const struct judge *judge, uint64_t start) {
    return judge->word_chars &&
           judge_between(judge, origin_of_start(judge->origins, start)) == WORD_GOES_ON;
}

/* ---- Dockets ---- */

static void docket_add(struct judge *judge, struct docket *docket, uint64_t offset,
                       const struct hit *hits, size_t count) {
    const struct output *outputs = docket->scanner->automaton->outputs;
    if (!queue_reserve(&docket->hits, count) || !queue_reserve(&docket->outermost, count)) {
        judge->status = KMP_ERR_MEMORY;
        return;
    }
    for (size_t i = 0; i < count; i++) {
        uint64_t end = offset + hits[i].end;
        kmp_match longest = {end - outputs[hits[i].pattern].length, end, hits[i].pattern};
        queue_push(&docket->hits, longest);
        queue_push_over(&docket->outermost, longest);
    }
}

static void docket_pop(struct docket *docket) {
    uint64_t end = docket->hits.items[docket->hits.first++].end;
    docket->outermost.first += docket->outermost.items[docket->outermost.first].end == end;
}

static uint64_t docket_earliest(const struct docket *docket) {
    if (!docket->scanner)
        return UINT64_MAX;
    const kmp_match *first = queue_front(&docket->outermost);
    return min_u64(scanner_live_start(docket->scanner), first ? first->start : UINT64_MAX);
}

/* Moves a hit on to the next occurrence of its chain. False if there is none. */
static bool next_in_chain(struct judge *judge, const struct docket *docket, kmp_match *hit) {
    if (++judge->steps == 0 && !judge->may_go_on(judge->sink))
        judge->status = KMP_ERR_STOPPED;
    const struct output *outputs = docket->scanner->automaton->outputs;
    hit->pattern = outputs[hit->pattern].next;
    if (hit->pattern == NO_PATTERN || judge->status != KMP_OK)
        return false;
    hit->start = hit->end - outputs[hit->pattern].length;
    return true;
}

/* ---- Phrases ---- */

static void allow_longest(struct judge *judge, kmp_match *hit) {
    struct queue *allowed = &judge->allowed;
    while (starts_in_word(judge, hit->start))
        if (!next_in_chain(judge, &judge->phrases, hit))
            return;
    if (!queue_reserve(allowed, 1)) {
        judge->status = KMP_ERR_MEMORY;
        return;
    }
    queue_push_over(allowed, *hit);
    judge->behind = min_u64(judge->behind, allowed->end - allowed->first - 1);
}

static void judge_phrases(struct judge *judge) {
    for (kmp_match *hit; (hit = queue_front(&judge->phrases.hits)); docket_pop(&judge->phrases)) {
        enum verdict verdict = judge_end(judge, hit->end);
        if (verdict == TOO_EARLY_TO_SAY)
            return;
        if (verdict == WORD_ENDS)
            allow_longest(judge, hit);
    }
}

/* An occurrence with this end lies inside an allowed phrase if it starts here or later. */
static uint64_t allowed_from(struct judge *judge, uint64_t end) {
    const struct queue *allowed = &judge->allowed;
    for (; allowed->first + judge->behind < allowed->end; judge->behind++)
        if (allowed->items[allowed->first + judge->behind].end >= end)
            return allowed->items[allowed->first + judge->behind].start;
    return UINT64_MAX;
}

static void forget_phrases(struct judge *judge, uint64_t before) {
    for (const kmp_match *phrase;
         (phrase = queue_front(&judge->allowed)) && phrase->end <= before;) {
        judge->allowed.first++;
        judge->behind -= judge->behind > 0;
    }
}

/* ---- Patterns ---- */

/* False if a phrase that is still under way could cover what is left of the chain. */
static bool judge_chain(struct judge *judge, kmp_match *hit, uint64_t phrase_start) {
    uint64_t allowed = allowed_from(judge, hit->end);
    kmp_match latest = judge->latest;
    do {
        if (hit->start >= allowed)
            return true;
        if (hit->end < latest.end || (hit->end == latest.end && hit->start <= latest.start) ||
            starts_in_word(judge, hit->start))
            continue;
        if (hit->start >= phrase_start)
            return false;
        judge->latest = *hit;
        if (!chooser_take(judge->chooser, hit))
            return true;
    } while (next_in_chain(judge, &judge->patterns, hit));
    return true;
}

static void judge_patterns(struct judge *judge) {
    uint64_t phrase_start = docket_earliest(&judge->phrases);
    for (kmp_match *hit; judge->status == KMP_OK && (hit = queue_front(&judge->patterns.hits));
         docket_pop(&judge->patterns)) {
        enum verdict verdict = judge_end(judge, hit->end);
        if (verdict == WORD_GOES_ON)
            continue;
        if (verdict == TOO_EARLY_TO_SAY ||
            (judge->is_ripe && !judge->is_ripe(judge->sink, hit->end)) ||
            !judge_chain(judge, hit, phrase_start))
            return;
    }
}

void judge_take_phrases(void *sink, uint64_t offset, const struct hit *hits, size_t count) {
    struct judge *judge = sink;
    docket_add(judge, &judge->phrases, offset, hits, count);
    judge_phrases(judge);
}

void judge_take_patterns(void *sink, uint64_t offset, const struct hit *hits, size_t count) {
    struct judge *judge = sink;
    docket_add(judge, &judge->patterns, offset, hits, count);
    judge_patterns(judge);
}

void judge_release(struct judge *judge) {
    judge_phrases(judge);
    judge_patterns(judge);
    if (judge->status != KMP_OK)
        return;
    chooser_release(judge->chooser, judge_earliest(judge));
    forget_phrases(judge, judge_earliest(judge));
}

uint64_t judge_earliest(const struct judge *judge) {
    return docket_earliest(&judge->patterns);
}

uint64_t judge_looks_back_to(const struct judge *judge, uint64_t start) {
    const kmp_match *phrase = queue_front(&judge->allowed);
    return min_u64(min_u64(start, docket_earliest(&judge->phrases)),
                   phrase ? phrase->start : UINT64_MAX);
}
