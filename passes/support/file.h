/* Files and folders. A function that fails returns false or NULL, and leaves the cause in errno. */
#ifndef C2M_FILE_H
#define C2M_FILE_H

#include "support/buffer.h"
#include "support/name.h"

#include <stdbool.h>

/* Appends all of the file, which may be a pipe. */
bool file_read(const char *path, Buffer *contents);

/* Writes beside `path` and then renames, so that no reader sees a part and a failure loses
   nothing. A symbolic link is followed; a device or a pipe is written in place. */
bool file_write(const char *path, const char *bytes, size_t length);

/* Like `mkdir -p`. */
bool folder_make(const char *path);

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
