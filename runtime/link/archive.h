/* The members of a static archive. libelf cannot read a thin one, which only names its members. */
#ifndef C2M_ARCHIVE_H
#define C2M_ARCHIVE_H

#include "support/name.h"

typedef struct ArchiveMember {
    Name name;
    size_t offset, size; /* in the archive */
    Name path;           /* instead, where the archive is thin */
} ArchiveMember;

typedef struct Archive {
    VEC(ArchiveMember) members;
    Names index; /* the symbols that they define */
} Archive;

bool archive_starts(const char *bytes, size_t length);

/* False if the bytes are damaged. */
bool archive_parse(Name path, const char *bytes, size_t length, Archive *archive);

/* The files that a thin archive names; none for any other file. */
Names archive_outside_files(Name path);

#endif
