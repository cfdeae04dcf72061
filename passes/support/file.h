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

/* These three work on the text alone, and never fail. */
Name path_join(const char *folder, const char *path); /* an absolute `path` stands alone */
Name path_folder(const char *path);                   /* "." when there is no slash */
const char *path_base(const char *path);

/* Starts from the current folder, and drops `.` and doubled slashes. The file need not exist.
   NULL if the current folder is gone. */
Name path_absolute(const char *path);

#endif
