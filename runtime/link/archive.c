#include "link/archive.h"

#include "support/file.h"

#include <ar.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char thin_magic[] = "!<thin>\n";

static bool is_thin(const char *bytes, size_t length)
{
    return length >= SARMAG && memcmp(bytes, thin_magic, SARMAG) == 0;
}

bool archive_starts(const char *bytes, size_t length)
{
    return is_thin(bytes, length) || (length >= SARMAG && memcmp(bytes, ARMAG, SARMAG) == 0);
}

static size_t number_in(const char *field, size_t width)
{
    size_t number = 0;
    for (size_t i = 0; i < width && field[i] >= '0' && field[i] <= '9'; i++)
        number = 10 * number + (size_t)(field[i] - '0');
    return number;
}

/* A big-endian count, as many offsets, and then the names. */
static void read_index(Archive *archive, const char *bytes, size_t size)
{
    enum { WORD = 4 };
    size_t count = 0;
    for (size_t i = 0; i < WORD && i < size; i++)
        count = count << 8 | (unsigned char)bytes[i];
    for (size_t at = WORD * (count + 1), length; at < size; at += length + 1) {
        length = strnlen(bytes + at, size - at);
        PUSH(&permanent, archive->index, intern_bytes(bytes + at, length));
    }
}

/* A name ends in a slash. A long one is an offset into the table of such names. */
static Name member_name(const struct ar_hdr *header, const char *long_names)
{
    const char *field = arena_copy(&permanent, header->ar_name, sizeof header->ar_name);
    if (field[0] != '/')
        return intern_bytes(field, strcspn(field, "/"));
    size_t offset = number_in(field + 1, sizeof header->ar_name - 1);
    const char *name = long_names + strnlen(long_names, offset), *end = strstr(name, "/\n");
    return intern_bytes(name, end ? (size_t)(end - name) : 0);
}

bool archive_parse(Name path, const char *bytes, size_t length, Archive *archive)
{
    const char *long_names = "";
    size_t at = SARMAG;
    while (at + sizeof(struct ar_hdr) <= length) {
        const struct ar_hdr *header = (const struct ar_hdr *)(bytes + at);
        const char *name = header->ar_name;
        size_t size = number_in(header->ar_size, sizeof header->ar_size);
        bool is_table = name[0] == '/' && (name[1] < '0' || name[1] > '9');
        bool is_inside = is_table || !is_thin(bytes, length);
        at += sizeof *header;
        if (memcmp(header->ar_fmag, ARFMAG, 2) != 0 || (is_inside && size > length - at))
            return false;
        if (!is_table) {
            ArchiveMember member = {member_name(header, long_names), at, size, NULL};
            if (!is_inside)
                member.path = path_join(path_folder(path), member.name);
            PUSH(&permanent, archive->members, member);
        } else if (name[1] == '/') {
            long_names = arena_copy(&permanent, bytes + at, size);
        } else if (name[1] == ' ') {
            read_index(archive, bytes + at, size);
        }
        at += is_inside ? size + size % 2 : 0;
    }
    return at >= length;
}

Names archive_outside_files(Name path)
{
    char head[SARMAG];
    FILE *file = fopen(path, "re");
    size_t length = file ? fread(head, 1, sizeof head, file) : 0;
    if (file)
        fclose(file);
    Names paths = {0};
    Buffer bytes = {0};
    Archive archive = {0};
    if (is_thin(head, length) && file_read(path, &bytes))
        archive_parse(path, bytes.bytes, bytes.length, &archive);
    FOR_EACH (member, archive.members)
        PUSH(&permanent, paths, member.path);
    buffer_release(&bytes);
    return paths;
}
