#include "routes/results.h"

static void write_name(struct answer *answer, const char *field, struct bytes name) {
    if (!name.data)
        return;
    json_field(answer, field);
    json_string(answer, name);
}

bool result_open(struct results *results) {
    if (results->is_open)
        return false;
    struct answer *answer = &results->reply->answer;
    uint8_t *out = answer_reserve(answer, sizeof ",{\"index\":" + MAX_DIGITS);
    if (out) {
        out = put_item_start(results->reply->framing, out, results->written++);
        answer_advance(answer, put_number(PUT(out, "\"index\":"), results->texts));
    }
    write_name(answer, "part", results->part);
    write_name(answer, "name", results->label.name);
    if (results->label.line)
        json_number_field(answer, "line", results->label.line);
    results->is_open = true;
    return true;
}

void result_close(struct results *results, const char *encoding, const struct warning *warnings) {
    if (results->is_open) {
        reply_notes(results->reply, encoding, warnings);
        reply_end_item(results->reply);
    }
    results->is_open = false;
    results->texts++;
}

void results_end(const struct results *results, uint64_t count) {
    uint8_t head[ANSWER_HEADROOM];
    uint8_t *end = put_number(PUT(head, "{\"count\":"), count);
    end = put_number(PUT(end, ",\"texts\":"), results->texts);
    reply_end_items(results->reply, (struct bytes){head, (size_t)(end - head)}, "results");
}
