/* Files and folders. A function that fails returns false or NULL, and leaves the cause in errno. */
#ifndef C2M_FILE_H
#define C2M_FILE_H

#include "support/buffer.h"
#include "support/name.h"

#include <stdbool.h>

/* Whoever reads a user's file says so, and the handler, when set, is told. The command keeps its
   outputs from replacing such a file. */
extern void (*file_read_handler)(const char *path);
void file_note_read(const char *path);

/* Appends all of the file, which may be a pipe. */
bool file_read(const char *path, Buffer *contents);

/* Writes beside `path` and then renames, so that no reader sees a part and a failure loses
   nothing. A symbolic link is followed. A special file is written in place. */
bool file_write(const char *path, const char *bytes, size_t length);
bool file_write_program(const char *path, const char *bytes, size_t length);

/* A descriptor for output that is written as it comes, or -1. */
int file_create(const char *path);

/* A device, a pipe, or a name for an open descriptor, such as /dev/stdout. */
bool file_is_special(const char *path);

/* The same for all names of one file, which need not exist yet. */
Name file_identity(const char *path);

/* Like `mkdir -p`. Nobody else can enter the folders that the second makes. */
bool folder_make(const char *path);
bool folder_make_private(const char *path);

/* The entries of a list such as $PATH, without the empty ones. The list may be NULL. */
Names path_list(const char *list);

/* These four work on the text alone, and never fail. */
Name path_join(const char *folder, const char *path); /* an absolute `path` stands alone */
Name path_folder(const char *path);                   /* "." when there is no slash */
const char *path_base(const char *path);
Name path_tidy(const char *path); /* drops `.`, `name/..` and doubled slashes */

/* The file need not exist. NULL if the current folder is gone. */
Name path_absolute(const char *path);

/* For messages: an absolute path inside the current folder becomes relative. */
const char *path_shown(const char *path);

/* The file of that name in the folder of the running program. */
Name path_beside_program(const char *name);

#endif
