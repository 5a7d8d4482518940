/* File calls that do the whole job. Those that fail leave the reason in errno. */
#ifndef KMPD_BASE_FILES_H
#define KMPD_BASE_FILES_H

#include "base.h"

bool write_all(int file, const void *bytes, size_t size);
/* Fewer than `size` at the end of the file, and -1 on failure. */
int64_t read_all(int file, void *out, size_t size);

/* Makes the folder and its parents, and has the new names on disk. */
bool make_folders(const char *path);

/* Freeing 4 GiB takes half a second, so a file past this size is emptied in the background. */
#define LARGE_FILE (32 * MIB)
void discard_file(int file, uint64_t size);

bool is_out_of_space(int error);

/* A small text file that the setting `what` names, without its byte-order mark. The caller frees
 * it. On failure it says why in one line and returns NULL. */
char *read_text_file(const char *what, const char *path);
/* False, with a line that says so, for a pipe: it was read once, and another try could wait for
 * ever. */
bool can_read_again(const char *what, const char *path);

#endif
