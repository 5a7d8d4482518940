#include "routes/totals.h"

#include "routes/dictionaries.h"
#include "work/pace.h"

struct row {
    uint64_t count;
    const struct search_list *list;
    uint32_t index;
    struct bytes entry, label;
    uint8_t *copy; /* of those two, in a row that has outlived its version of a set */
};

static struct row *rows_of(const struct totals *totals) {
    return (struct row *)totals->rows.data;
}

static size_t row_count(const struct totals *totals) {
    return totals->rows.size / sizeof(struct row);
}

/* ---- Gathering ---- */

static int compare_numbers(uint64_t one, uint64_t other) {
    return (one > other) - (one < other);
}

static int compare_bytes(struct bytes one, struct bytes other) {
    return one.size != other.size ? compare_numbers(one.size, other.size)
           : one.size             ? memcmp(one.data, other.data, one.size)
                                  : 0;
}

/* While a search follows a set, one index may stand for several entries in turn. */
static int compare_entries(const void *left, const void *right) {
    const struct row *one = left, *other = right;
    int order = one->list != other->list ? (one->list > other->list ? 1 : -1)
                                         : compare_numbers(one->index, other->index);
    order = order ? order : compare_bytes(one->entry, other->entry);
    return order ? order : compare_bytes(one->label, other->label);
}

static int compare_counts(const void *left, const void *right) {
    int order =
        compare_numbers(((const struct row *)right)->count, ((const struct row *)left)->count);
    return order ? order : compare_entries(left, right);
}

static void free_copy(const struct totals *totals, struct row *row) {
    if (row->copy)
        scope_refund(search_scope(totals->job), row->entry.size + row->label.size + 1);
    free(row->copy);
}

/* Joins the rows of one entry: those of its two strands, or of several streams. */
static void join_rows(struct totals *totals) {
    struct row *rows = rows_of(totals);
    size_t count = row_count(totals), joined = 0;
    if (count == 0)
        return;
    qsort(rows, count, sizeof *rows, compare_entries);
    for (size_t i = 0; i < count; i++) {
        if (joined && compare_entries(&rows[joined - 1], &rows[i]) == 0) {
            rows[joined - 1].count += rows[i].count;
            free_copy(totals, &rows[i]);
        } else {
            rows[joined++] = rows[i];
        }
    }
    totals->rows.size = joined * sizeof *rows;
    qsort(rows, joined, sizeof *rows, compare_counts);
}

static bool add_row(struct totals *totals, kmp_total total, bool has_strands) {
    const struct search_list *list = list_of(&totals->job->lists, total.pattern);
    struct row row = {total.count, list, .index = (total.pattern - list->first) >> has_strands};
    if (search_option(totals->job, OPT_TALLY)->number) {
        row.entry = dictionary_entry(&list->dictionary, row.index);
        row.label = label_of(list, row.index);
    }
    return buffer_append(search_scope(totals->job), &totals->rows, &row, sizeof row, SIZE_MAX);
}

/* Leaves the rows in the order of the tally. */
static bool gather(struct totals *totals) {
    const struct search_job *job = totals->job;
    bool has_strands = search_option(job, OPT_BOTH_STRANDS)->number;
    bool needs_joining = has_strands || totals->rows.size;
    const kmp_total *found = &(kmp_total){1, job->text.pattern};
    size_t count = job->text.pattern != NO_PATTERN;
    if (!job->text.is_decided &&
        !scope_check(search_scope(job), kmp_stream_tally(job->main.stream, &found, &count)))
        return false;
    for (size_t i = 0; i < count; i++)
        if (!add_row(totals, found[i], has_strands))
            return false;
    if (needs_joining)
        join_rows(totals);
    return true;
}

static struct bytes copy_to(uint8_t *out, struct bytes bytes) {
    if (bytes.size)
        memcpy(out, bytes.data, bytes.size);
    return (struct bytes){bytes.data ? out : NULL, bytes.size};
}

bool totals_keep(struct totals *totals) {
    if (!gather(totals))
        return false;
    for (size_t i = 0; i < row_count(totals); i++) {
        struct row *row = &rows_of(totals)[i];
        if (row->copy)
            continue;
        if (!(row->copy =
                  scope_array(search_scope(totals->job), row->entry.size + row->label.size + 1, 1)))
            return false;
        row->entry = copy_to(row->copy, row->entry);
        row->label = copy_to(row->copy + row->entry.size, row->label);
    }
    return true;
}

static void forget_rows(struct totals *totals) {
    for (size_t i = 0; i < row_count(totals); i++)
        free_copy(totals, &rows_of(totals)[i]);
    totals->rows.size = 0;
}

void totals_free(struct totals *totals) {
    forget_rows(totals);
    free(totals->rows.data);
}

/* ---- Writing ---- */

/* An earlier version of a set may have been longer. */
static size_t count_entries(const struct totals *totals) {
    size_t count = list_figure(&totals->job->lists.of[0], KMP_MATCHER_PATTERNS) >>
                   search_option(totals->job, OPT_BOTH_STRANDS)->number;
    for (size_t i = 0; i < row_count(totals); i++)
        count = max_u64(count, rows_of(totals)[i].index + 1ULL);
    return count;
}

static void write_counts(const struct totals *totals, struct answer *answer) {
    size_t count = count_entries(totals);
    uint64_t *found =
        pace_bulk(answer->scope, count) ? scope_array(answer->scope, count, sizeof *found) : NULL;
    if (!found)
        return;
    memset(found, 0, count * sizeof *found);
    for (size_t i = 0; i < row_count(totals); i++)
        found[rows_of(totals)[i].index] += rows_of(totals)[i].count;
    answer_text(answer, count ? ",\"counts\":[" : ",\"counts\":[]");
    for (size_t i = 0; i < count; i++) {
        json_number(answer, found[i]);
        answer_text(answer, i + 1 < count ? "," : "]");
    }
    scope_refund(answer->scope, count * sizeof *found);
    free(found);
}

void write_label_and_set(struct answer *answer, struct bytes label, const char *set) {
    if (label.data) {
        json_field(answer, "label");
        json_string(answer, label);
    }
    if (set)
        json_string_field(answer, "set", set);
}

static void write_rows(const struct totals *totals, struct answer *answer) {
    answer_text(answer, ",\"tally\":[");
    for (size_t i = 0; i < row_count(totals) && !answer->scope->problem; i++) {
        const struct row *row = &rows_of(totals)[i];
        bool is_base64 = !utf8_is_valid(row->entry.data, row->entry.size);
        answer_text(answer, i ? ",{\"pattern\":" : "{\"pattern\":");
        json_number(answer, row->index);
        json_field(answer, is_base64 ? "entry_base64" : "entry");
        write_entry(answer, row->entry, is_base64);
        json_number_field(answer, "count", row->count);
        write_label_and_set(answer, row->label, list_name(&totals->job->lists, row->list));
        answer_text(answer, "}");
    }
    answer_text(answer, "]");
}

void totals_write(struct totals *totals) {
    struct answer *answer = &totals->job->request->reply.answer;
    if (!gather(totals))
        return;
    if (search_option(totals->job, OPT_COUNTS)->number)
        write_counts(totals, answer);
    if (search_option(totals->job, OPT_TALLY)->number)
        write_rows(totals, answer);
    forget_rows(totals);
}
