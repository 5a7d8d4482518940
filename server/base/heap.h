/* Handing freed memory back to the system. glibc by itself returns only the end of a heap, so one
 * long-lived block would keep a whole burst's memory resident. */
#ifndef KMPD_BASE_HEAP_H
#define KMPD_BASE_HEAP_H

#include "base.h"

/* Starts a thread that trims the heaps after any work, until the process ends. */
bool heap_start_trimmer(void);

/* A large block gets new pages, and cannot reuse what many small ones have left. So if much was
 * freed since the thread's last round, the heaps are trimmed before such a block is made. */
void heap_note_freed(uint64_t bytes);
void heap_make_room(uint64_t bytes);

#endif
