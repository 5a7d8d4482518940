#include "routes/results.h"

bool result_open(struct results *results) {
    if (results->is_open)
        return false;
    struct answer *answer = &results->reply->answer;
    uint8_t *out = answer_reserve(answer, sizeof ",{\"index\":" + MAX_DIGITS);
    if (out) {
        *out = ',';
        out += results->written++ && !results->is_ndjson;
        answer_advance(answer, put_number(PUT(out, "{\"index\":"), results->texts));
    }
    if (results->name.data) {
        json_field(answer, "name");
        json_string(answer, results->name);
    }
    results->is_open = true;
    return true;
}

void result_close(struct results *results, uint64_t count, const char *encoding,
                  unsigned warnings) {
    if (results->is_open) {
        reply_notes(results->reply, encoding, warnings);
        answer_text(&results->reply->answer, results->is_ndjson ? "}\n" : "}");
    }
    results->is_open = false;
    results->texts++;
    results->count += count;
}

void results_end(const struct results *results) {
    struct answer *answer = &results->reply->answer;
    uint8_t head[ANSWER_HEADROOM];
    uint8_t *end = put_number(PUT(head, "{\"count\":"), results->count);
    end = put_number(PUT(end, ",\"texts\":"), results->texts);
    if (results->is_ndjson) {
        answer_write(answer, head, (size_t)(end - head));
        return;
    }
    answer_prepend(answer, head, (size_t)(PUT(end, ",\"results\":[") - head));
    answer_text(answer, "]");
}
