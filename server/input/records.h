/* Splits FASTA or FASTQ into the sequences of its records. */
#ifndef KMPD_INPUT_RECORDS_H
#define KMPD_INPUT_RECORDS_H

#include "input/split.h"

enum record_format { FORMAT_FASTA, FORMAT_FASTQ };

/* To be freed with free(). */
struct records *records_new(struct scope *scope, enum record_format format, struct text_sink next);
bool records_push(void *self, const void *bytes, size_t size);
/* Ends a file. Another may follow. */
bool records_finish(struct records *records);

#endif
