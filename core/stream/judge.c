#include "stream/judge.h"

enum verdict { WORD_ENDS, WORD_GOES_ON, TOO_EARLY_TO_SAY };

static void docket_start(struct docket *docket) {
    queue_clear(&docket->hits);
    queue_clear(&docket->outermost);
}

static void docket_free(struct docket *docket) {
    free(docket->hits.items);
    free(docket->outermost.items);
}

static size_t docket_memory(const struct docket *docket) {
    return queue_memory(&docket->hits) + queue_memory(&docket->outermost);
}

void judge_start(struct judge *judge) {
    docket_start(&judge->patterns);
    for (struct phrases *list = judge->phrases; list < judge->phrases + judge->lists; list++) {
        list->judge = judge;
        list->docket.scanner = &list->scanner;
        list->behind = 0;
        docket_start(&list->docket);
        queue_clear(&list->allowed);
    }
    judge->latest = (kmp_match){0};
    judge->text_has_ended = false;
    judge->status = KMP_OK;
}

void judge_free(struct judge *judge) {
    docket_free(&judge->patterns);
    for (size_t i = 0; i < judge->lists; i++) {
        docket_free(&judge->phrases[i].docket);
        free(judge->phrases[i].allowed.items);
    }
}

size_t judge_memory(const struct judge *judge) {
    size_t bytes = docket_memory(&judge->patterns);
    for (size_t i = 0; i < judge->lists; i++)
        bytes +=
            docket_memory(&judge->phrases[i].docket) + queue_memory(&judge->phrases[i].allowed);
    return bytes;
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

static void allow_longest(struct phrases *list, kmp_match *hit) {
    struct queue *allowed = &list->allowed;
    while (starts_in_word(list->judge, hit->start))
        if (!next_in_chain(list->judge, &list->docket, hit))
            return;
    if (!queue_reserve(allowed, 1)) {
        list->judge->status = KMP_ERR_MEMORY;
        return;
    }
    queue_push_over(allowed, *hit);
    list->behind = min_u64(list->behind, allowed->end - allowed->first - 1);
}

static void judge_phrases(struct phrases *list) {
    for (kmp_match *hit; (hit = queue_front(&list->docket.hits)); docket_pop(&list->docket)) {
        enum verdict verdict = judge_end(list->judge, hit->end);
        if (verdict == TOO_EARLY_TO_SAY)
            return;
        if (verdict == WORD_ENDS)
            allow_longest(list, hit);
    }
}

/* An occurrence with this end lies inside one of the phrases if it starts here or later. */
static uint64_t allowed_from(struct phrases *list, uint64_t end) {
    const struct queue *allowed = &list->allowed;
    for (; allowed->first + list->behind < allowed->end; list->behind++)
        if (allowed->items[allowed->first + list->behind].end >= end)
            return allowed->items[allowed->first + list->behind].start;
    return UINT64_MAX;
}

/* The earliest start of a phrase that is still under way. */
static uint64_t phrases_earliest(const struct judge *judge) {
    uint64_t earliest = UINT64_MAX;
    for (size_t i = 0; i < judge->lists; i++)
        earliest = min_u64(earliest, docket_earliest(&judge->phrases[i].docket));
    return earliest;
}

static void forget_phrases(struct phrases *list, uint64_t before) {
    for (const kmp_match *phrase;
         (phrase = queue_front(&list->allowed)) && phrase->end <= before;) {
        list->allowed.first++;
        list->behind -= list->behind > 0;
    }
}

/* ---- Patterns ---- */

/* False if a phrase that is still under way could cover what is left of the chain. */
static bool judge_chain(struct judge *judge, kmp_match *hit, uint64_t phrase_start) {
    uint64_t allowed = UINT64_MAX;
    for (size_t i = 0; i < judge->lists; i++)
        allowed = min_u64(allowed, allowed_from(&judge->phrases[i], hit->end));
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
    uint64_t phrase_start = phrases_earliest(judge);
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
    struct phrases *list = sink;
    docket_add(list->judge, &list->docket, offset, hits, count);
    judge_phrases(list);
}

void judge_take_patterns(void *sink, uint64_t offset, const struct hit *hits, size_t count) {
    struct judge *judge = sink;
    docket_add(judge, &judge->patterns, offset, hits, count);
    judge_patterns(judge);
}

void judge_release(struct judge *judge) {
    for (size_t i = 0; i < judge->lists; i++)
        judge_phrases(&judge->phrases[i]);
    judge_patterns(judge);
    if (judge->status != KMP_OK)
        return;
    chooser_release(judge->chooser, judge_earliest(judge));
    for (size_t i = 0; i < judge->lists; i++)
        forget_phrases(&judge->phrases[i], judge_earliest(judge));
}

uint64_t judge_earliest(const struct judge *judge) {
    return docket_earliest(&judge->patterns);
}

uint64_t judge_looks_back_to(const struct judge *judge, uint64_t start) {
    for (size_t i = 0; i < judge->lists; i++) {
        const kmp_match *phrase = queue_front(&judge->phrases[i].allowed);
        start = min_u64(start, phrase ? phrase->start : UINT64_MAX);
    }
    return min_u64(start, phrases_earliest(judge));
}
