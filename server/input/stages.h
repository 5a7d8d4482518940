/* The stages that request/chain.c chooses from. Each has a file, which says what it does. */
#ifndef KMPD_INPUT_STAGES_H
#define KMPD_INPUT_STAGES_H

#include "input/stage.h"

extern const struct stage_type coding_stage, unpack_stage; /* unpack.c */
extern const struct stage_type multipart_stage, decode_stage, readable_stage;
extern const struct stage_type fasta_stage, fastq_stage; /* records.c */
extern const struct stage_type archive_stage;
extern const struct stage_type tar_stage, zip_stage; /* members.c; archive_stage puts them in */

#endif
