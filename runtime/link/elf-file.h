/* What c2m needs from ELF files and archives: embedded units, and the symbols of libraries. */
#ifndef C2M_ELF_FILE_H
#define C2M_ELF_FILE_H

#include "link/unit.h"

typedef struct EmbeddedText {
    Name label; /* for messages */
    const char *bytes;
    size_t length;
} EmbeddedText;

/* An object file, or a member of an archive, that holds no unit. */
typedef struct NativeObject {
    Name label;
    Names strong, weak;     /* what it defines; common symbols count as weak */
    Names needed, optional; /* what it refers to, and what it refers to weakly */
    bool is_linked;
} NativeObject;

typedef struct Binary {
    Name path;
    VEC(EmbeddedText) units; /* in the order of the link */
    VEC(NativeObject *) objects;
    Module *module; /* NULL for an object or an archive */
    bool is_archive;
    Names index; /* of an archive. Only this knows the symbols of objects made with -flto */
} Binary;

/* Whether a file that starts with these bytes is an ELF file or an archive. */
bool binary_starts(const char *bytes, size_t length);

/* Returns NULL, or why it failed. */
const char *binary_read(Name path, Binary *binary);

#endif
