/* A FASTA file as a list: each record's sequence is a pattern, and its name the label. */
#include "base/buffer.h"
#include "input/stages.h"
#include "lists/list_kind.h"

struct fasta {
    struct list_file *file;
    struct text_intake intake;
    struct stage first; /* the stage that finds the records, once there is one */
    uint64_t count;
    struct bytes name;
    struct buffer sequence;
};

static struct entry_place place_of(const struct fasta *fasta) {
    return (struct entry_place){"in record", fasta->count};
}

static bool begin_record(void *self, const struct text_head *head) {
    struct fasta *fasta = self;
    fasta->count++;
    fasta->name = head->name;
    fasta->sequence.size = 0;
    return true;
}

static bool take_bases(void *self, const void *bytes, size_t size) {
    struct fasta *fasta = self;
    struct scope *scope = fasta->file->scope;
    return entry_fits(scope, fasta->sequence.size + size, "pattern", place_of(fasta)) &&
           buffer_append(scope, &fasta->sequence, bytes, size, SIZE_MAX);
}

static bool end_record(void *self) {
    struct fasta *fasta = self;
    struct entries *entries = &fasta->file->entries;
    struct bytes sequence = {fasta->sequence.data, fasta->sequence.size};
    if (sequence.size == 0)
        return refuse(fasta->file->scope, PROBLEM_REQUEST,
                      "Record %lu, `%s`, has no sequence. Remove its header, or check that the "
                      "file is whole.",
                      fasta->count, show(fasta->name).text);
    return entries_add_pattern(entries, sequence, place_of(fasta)) &&
           entries_add_label(entries, fasta->name, place_of(fasta));
}

static const struct stage_type record_taker = {
    .begin = begin_record, .push = take_bases, .end = end_record};

static bool open_fasta(void *self, struct list_file *file) {
    struct fasta *fasta = self;
    fasta->file = file;
    fasta->intake.scope = file->scope;
    fasta->first = (struct stage){&record_taker, fasta};
    file->advice.meant.is_fasta = true;
    return stage_prepend(&fasta->first, &fasta_stage, &fasta->intake) &&
           stage_begin(fasta->first, &(struct text_head){0});
}

static bool push_fasta(void *self, const void *bytes, size_t size) {
    return stage_push(((struct fasta *)self)->first, (struct bytes){bytes, size});
}

static bool finish_fasta(void *self) {
    struct fasta *fasta = self;
    return stage_end(fasta->first) &&
           (fasta->count || refuse(fasta->file->scope, PROBLEM_REQUEST,
                                   "The list is empty: it has no FASTA record. Check the file."));
}

static void close_fasta(void *self) {
    struct fasta *fasta = self;
    if (fasta->first.type == &fasta_stage)
        stage_remove(&fasta->first);
    free(fasta->sequence.data);
}

const struct list_kind fasta_list = {sizeof(struct fasta), open_fasta, push_fasta, finish_fasta,
                                     close_fasta};
