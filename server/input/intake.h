/* What the stages of a request share: how texts are to be read, the counts that limits apply to,
 * and what has been found out about the present text. */
#ifndef KMPD_INPUT_INTAKE_H
#define KMPD_INPUT_INTAKE_H

#include "base/warnings.h"
#include "input/decode.h"

enum { MAX_PARTS = 100000 };

struct text_intake {
    struct scope *scope;
    struct decoding decoding;
    bool takes_many;        /* the route tells texts apart. If not, a second part is refused. */
    bool unpacks;           /* a text that starts like a compressed file */
    unsigned refused_signs; /* a text that shows one is refused: see diagnosis/warnings.h */

    struct decoder decoder; /* of the present text. Its name is empty if that is not decoded. */
    /* Of the present member of an archive. They are there at its `end`, and dropped after it. */
    struct warning *warnings;
    unsigned open_archives; /* one inside the other */

    /* For the request as a whole, so that nesting and many parts multiply no limit. */
    uint64_t received, unpacked; /* bytes */
    uint64_t parts;              /* with the members of archives */
    uint64_t restarts;           /* parts, and members of compressed files */
    bool is_blamed;              /* the problem names its part already */
};

/* These count, and refuse past a limit. `packing` is the name of a compressed format. */
bool intake_count_unpacked(struct text_intake *intake, uint64_t bytes, const char *packing);
bool intake_count_part(struct text_intake *intake);

/* Warns of a member of an archive. The words go on from "The member `NAME` ". */
bool intake_warn(struct text_intake *intake, struct bytes name, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* After a failure, adds in which part or member that was, unless an inner one is named. False. */
bool intake_blame(struct text_intake *intake, const char *kind, struct bytes name);

#endif
