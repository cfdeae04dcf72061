/* What c2m needs from ELF files and archives: embedded units, and the symbols of libraries. */
#ifndef C2M_ELF_FILE_H
#define C2M_ELF_FILE_H

#include "link/unit.h"

typedef struct EmbeddedText {
    Name label; /* for messages */
    const char *bytes;
    size_t length;
    Provenance provenance;
} EmbeddedText;

typedef struct Binary {
    VEC(EmbeddedText) units; /* in the order of the link */
    Module *module;          /* NULL for an object or an archive */
} Binary;

/* Whether a file that starts with these bytes is an ELF file or an archive. */
bool binary_starts(const char *bytes, size_t length);

/* False after reporting an error. */
bool binary_read(Name path, Binary *binary);

/* Adds the names that a shared library or an archive defines to one set, and the names that it
   would take from a program to the other. A file of any other kind adds nothing. */
void binary_symbols(Name path, Map *defined, Map *wanted);

#endif
