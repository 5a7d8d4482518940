/* PUT /sets/NAME */
#include "base/sink.h"
#include "diagnosis/warnings.h"
#include "lists/list_reader.h"
#include "routes/dictionaries.h"
#include "routes/recipe.h"
#include "routes/sets.h"

/* A list file is read as it arrives. Only what begins like JSON is collected. */
enum handling { UNDECIDED, COLLECTING, STREAMING };

struct put_job {
    struct set_job set;
    enum handling handling;
    uint64_t received;
    size_t blanks_seen; /* at the start of the body */
    struct list_reader reader;
    struct form_look form;
};

static struct bytes collected(const struct request *request) {
    return (struct bytes){request->body.collected.data, request->body.collected.size};
}

static bool choose_list_options(struct request *request, struct list_options *list) {
    unsigned nulls;
    return read_list_options(&request->options, list, &nulls) &&
           check_list_options(&request->scope, list);
}

/* Once the entries and labels are there. */
static bool complete_contents(struct request *request, bool is_base64) {
    struct set_contents *contents = &((struct set_job *)request->state)->contents;
    struct list_options list;
    if (!choose_list_options(request, &list) ||
        !list_options_encode(&request->scope, &list, &contents->lists[SET_OPTIONS]))
        return false;
    set_describe(contents, is_base64);
    return true;
}

/* With `format` the body is a list file, whatever its type. */
static bool is_declared_json(const struct request *request) {
    return !request->options.of[OPT_LIST_FORMAT].given &&
           bytes_equal_any_case(body_type(&request->body), "application/json");
}

/* A switch that is off asks for nothing. Generated clients send those. */
static bool is_asked_for(const struct options *options, enum option_id id) {
    return id == OPT_HEADER || id == OPT_TRIM ? options->of[id].number != 0 : options->of[id].given;
}

/* The first option of list files that is asked for, or NULL. */
static const char *file_option(const struct options *options) {
    for (enum option_id id = OPT_LIST_FORMAT; id <= OPT_TRIM; id++)
        if (is_asked_for(options, id))
            return option_name(id);
    return options->of[OPT_PATH].given ? option_name(OPT_PATH) : NULL;
}

/* ---- List files ---- */

static struct bytes text_of(const struct option *option) {
    return option->given && !option->text.data ? bytes_of("") : option->text;
}

static bool check_file_options(struct request *request) {
    static const enum option_id of_tables[] = {OPT_LABEL_COLUMN, OPT_HEADER, OPT_SEPARATOR};
    const struct option *of = request->options.of;
    for (size_t i = 0; i < COUNT_OF(of_tables); i++)
        if (is_asked_for(&request->options, of_tables[i]) && !of[OPT_COLUMN].given &&
            !of[OPT_LIST_FORMAT].given)
            return refuse(&request->scope, PROBLEM_REQUEST,
                          "`%s` is for tables. Add `column`, to say where the patterns are.",
                          option_name(of_tables[i]));
    return true;
}

static struct list_format format_of(struct request *request) {
    static const enum list_layout layouts[] = {
        [AS_FASTA] = LIST_IN_FASTA, [AS_JSON] = LIST_IN_JSON, [AS_NDJSON] = LIST_IN_NDJSON};
    const struct option *of = request->options.of;
    struct decoding decoding = body_decoding(&request->body);
    return (struct list_format){
        .layout = of[OPT_LIST_FORMAT].given ? layouts[of[OPT_LIST_FORMAT].number] : LIST_OF_LINES,
        .paths = of[OPT_PATH].list,
        .has_syntax = of[OPT_SYNTAX].given,
        .is_literal = of[OPT_SYNTAX].given && of[OPT_SYNTAX].number == KMP_SYNTAX_LITERAL,
        .column = text_of(&of[OPT_COLUMN]),
        .label_column = text_of(&of[OPT_LABEL_COLUMN]),
        .separator = text_of(&of[OPT_SEPARATOR]),
        .comment = text_of(&of[OPT_COMMENT]),
        .has_header = of[OPT_HEADER].number,
        .trims = of[OPT_TRIM].number,
        .allows_binary = decoding.option.data ? decoding_is_declared_binary(&decoding)
                                              : decoding.binary_by_default};
}

static bool start_streaming(struct request *request) {
    struct put_job *job = request->state;
    struct list_format format = format_of(request);
    job->handling = STREAMING;
    /* No option can follow now, so a mistake need not wait for the end of the upload. */
    bool done = choose_list_options(request, &(struct list_options){0}) &&
                list_reader_open(&job->reader, &request->scope, &format) &&
                list_reader_push(&job->reader, collected(request).data, collected(request).size);
    buffer_free(&request->scope, &request->body.collected);
    return done;
}

static bool take_file(struct request *request) {
    struct put_job *job = request->state;
    struct set_contents *contents = &job->set.contents;
    if ((job->handling != STREAMING && !start_streaming(request)) ||
        !list_reader_finish(&job->reader) ||
        !warn_of(&request->scope, &request->scope.warnings, job->reader.warnings) ||
        (job->reader.advice[0] && !scope_warn(&request->scope, "%s", job->reader.advice)))
        return false;
    contents->lists[SET_PATTERNS] = job->reader.patterns;
    contents->lists[SET_LABELS] = job->reader.labels;
    job->reader.patterns = job->reader.labels = NULL;
    return complete_contents(request, job->reader.is_binary);
}

/* ---- JSON ---- */

/* Whether the text is one object with a list of patterns, however it is labelled: fetch() calls
 * every string text/plain. Lines of JSON that are meant as patterns are not such an object. */
static bool is_object_of_patterns(struct bytes text) {
    bool has_patterns = false;
    size_t depth = 0, at = 0;
    do {
        struct bytes rest = bytes_after(text, at);
        has_patterns |= depth == 1 && (starts_with(rest, bytes_of("\"patterns\"")) ||
                                       starts_with(rest, bytes_of("\"patterns_base64\"")));
        uint8_t byte = text.data[at++];
        depth += byte == '{' || byte == '[';
        depth -= byte == '}' || byte == ']';
        for (bool is_in_string = byte == '"'; is_in_string && at < text.size; at++) {
            is_in_string = text.data[at] != '"';
            at += text.data[at] == '\\';
        }
    } while (depth && at < text.size);
    return has_patterns && at >= text.size;
}

static bool is_json(struct request *request) {
    const struct put_job *job = request->state;
    struct decoding decoding = body_decoding(&request->body);
    if (is_declared_json(request))
        return true;
    return job->handling == COLLECTING &&
           (body_form(&request->body) == FORM_JSON ||
            (!decoding_is_declared_binary(&decoding) &&
             is_object_of_patterns(trim(bytes_after(collected(request), job->blanks_seen)))));
}

static bool take_json(struct request *request) {
    struct set_contents *contents = &((struct set_job *)request->state)->contents;
    struct options *options = &request->options;
    bool encoding_was_in_query = options->of[OPT_ENCODING].given;
    enum option_id source;
    struct bytes body = collected(request), member = bytes_of("\"patterns");
    bool is_request = !body.size || memmem(body.data, body.size, member.data, member.size);
    if (!options_from_json(options, &request->body.collected) ||
        !options_choose(options, OPT_PATTERNS, OPT_PATTERNS_BASE64, true, &source))
        return !is_request && point_to_json_lists(&request->scope);
    if (!check_labels(options, source))
        return false;
    if (options->of[OPT_ENCODING].given && !encoding_was_in_query)
        return refuse(&request->scope, PROBLEM_REQUEST,
                      "`encoding` speaks of the whole body here. Give it in the query.");
    if (file_option(options))
        return refuse(&request->scope, PROBLEM_REQUEST,
                      "`%s` is for list files, and does not go with `patterns` in JSON. Drop it, "
                      "or send the file as text/plain.",
                      file_option(options));
    struct list_format format = format_of(request);
    if (source == OPT_PATTERNS &&
        !warn_of_entries(&request->scope, options->of[source].list, &format))
        return false;
    contents->lists[SET_PATTERNS] = options->of[source].list;
    contents->lists[SET_LABELS] = options->of[OPT_LABELS].list;
    options->of[source].list = options->of[OPT_LABELS].list = NULL;
    return complete_contents(request, source == OPT_PATTERNS_BASE64);
}

/* ---- The route ---- */

static bool decide(struct request *request) {
    struct put_job *job = request->state;
    struct bytes text = collected(request);
    if (is_declared_json(request)) {
        job->handling = COLLECTING;
        return true;
    }
    job->blanks_seen = max_u64(job->blanks_seen, utf8_mark_size(text.data, text.size));
    while (job->blanks_seen < text.size && is_blank(text.data[job->blanks_seen]))
        job->blanks_seen++;
    if (job->blanks_seen == text.size ||
        (text.size < strlen(UTF8_MARK) && text.data[0] == (uint8_t)UTF8_MARK[0]))
        return true;
    job->handling = COLLECTING;
    return (text.data[job->blanks_seen] == '{' && !file_option(&request->options)) ||
           start_streaming(request);
}

static bool fits_max_list(struct scope *scope, uint64_t size) {
    return size <= scope->limits->max_list ||
           refuse(scope, PROBLEM_TOO_LARGE,
                  "A pattern list may have %lu bytes, and this has more. Split it, or raise "
                  "max-list, which follows max-body if only that is set.",
                  scope->limits->max_list);
}

static bool take_piece(void *self, const void *bytes, size_t size) {
    struct request *request = self;
    struct put_job *job = request->state;
    if (!fits_max_list(&request->scope, job->received += size))
        return false;
    if (body_says_form(&request->body))
        form_look_push(&job->form, (struct bytes){bytes, size});
    if (job->handling == STREAMING)
        return list_reader_push(&job->reader, bytes, size);
    return buffer_append(&request->scope, &request->body.collected, bytes, size,
                         request->scope.limits->max_list) &&
           (job->handling == COLLECTING || decide(request));
}

static bool put_open(struct request *request) {
    struct decoding decoding = body_decoding(&request->body);
    /* Split as bytes, a UTF-16 list would be stored as garbage. So its mark always counts. */
    decoding.binary_by_default = false;
    decoding.names_lines = true;
    return set_job_open(request) && check_whole_body(request) && check_file_options(request) &&
           fits_max_list(&request->scope, body_length(&request->body)) &&
           body_open(&request->body, &decoding, (struct sink){take_piece, request});
}

static void write_answer(struct request *request) {
    const struct put_job *job = request->state;
    const struct list_reader *reader = &job->reader;
    struct answer *answer = &request->reply.answer;
    write_set_summary(answer, &job->set.name, job->set.contents.header.count);
    if (reader->separator.size) {
        json_field(answer, "separator");
        json_string(answer, reader->separator);
    }
    bool is_form = looks_like_form(&job->form) && job->form.is_encoded &&
                   !decoding_is_declared_binary(&request->body.intake.decoding);
    reply_end_object(&request->reply, request->body.intake.decoder.name,
                     (is_form ? WARN_FORM_FIELDS : 0U) |
                         quirks_of_text(&request->body.intake.decoder.quirks));
}

static bool put_finish(struct request *request) {
    struct scope *scope = &request->scope;
    struct change change;
    if (!pace_blocking(scope) || !(is_json(request) ? take_json(request) : take_file(request)) ||
        !compile_set_contents(request) || !warn_of_set_contents(request))
        return false;
    write_answer(request);
    if (scope->problem || !begin_set_change(request, &change))
        return false;
    bool done = commit_set_change(request, &change);
    change_end(&change);
    return done;
}

static void put_close(void *state) {
    list_reader_free(&((struct put_job *)state)->reader);
    set_job_close(state);
}

const struct route put_set_route = {
    "PUT",    "/sets/",   LABEL_SET, FOR_PUT_SET, .state_size = sizeof(struct put_job),
    put_open, put_finish, put_close};
