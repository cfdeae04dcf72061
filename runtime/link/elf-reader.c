#include "link/elf-reader.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

bool mapped_open(MappedFile *file, Name path)
{
    *file = (MappedFile){0};
    int descriptor = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    struct stat status;
    size_t length = fstat(descriptor, &status) == 0 ? (size_t)status.st_size : 0;
    char *bytes = mmap(NULL, length, PROT_READ | PROT_WRITE, MAP_PRIVATE, descriptor, 0);
    int cause = errno;
    close(descriptor);
    errno = cause;
    if (bytes == MAP_FAILED)
        return false;
    elf_version(EV_CURRENT);
    bool is_elf = length >= SELFMAG && memcmp(bytes, ELFMAG, SELFMAG) == 0;
    *file = (MappedFile){bytes, length, is_elf ? elf_memory(bytes, length) : NULL};
    return true;
}

void mapped_close(MappedFile *file)
{
    elf_end(file->elf);
    if (file->bytes)
        munmap(file->bytes, file->length);
    *file = (MappedFile){0};
}

bool section_next(Section *section)
{
    section->handle = elf_nextscn(section->elf, section->handle);
    return section->handle && gelf_getshdr(section->handle, &section->header);
}

Section section_at(Elf *elf, size_t index)
{
    Section section = {.elf = elf, .handle = elf_getscn(elf, index)};
    return gelf_getshdr(section.handle, &section.header) ? section : (Section){0};
}

Section section_of_type(Elf *elf, int type)
{
    for (Section section = {.elf = elf}; section_next(&section);)
        if ((int)section.header.sh_type == type)
            return section;
    return (Section){0};
}

const char *section_name(const Section *section)
{
    size_t names;
    const char *name = elf_getshdrstrndx(section->elf, &names) == 0
                           ? elf_strptr(section->elf, names, section->header.sh_name)
                           : NULL;
    return name ? name : "";
}

Elf_Data *section_data(const Section *section)
{
    Elf_Data *data = elf_getdata(section->handle, NULL);
    return data && data->d_buf ? data : NULL;
}

Name section_string(const Section *section, size_t offset)
{
    const char *text = elf_strptr(section->elf, section->header.sh_link, offset);
    return intern(text ? text : "");
}

bool section_relocation(const Section *section, int index, GElf_Rela *relocation)
{
    GElf_Rel plain;
    if (section->header.sh_type == SHT_RELA)
        return gelf_getrela(section_data(section), index, relocation);
    if (!gelf_getrel(section_data(section), index, &plain))
        return false;
    *relocation = (GElf_Rela){plain.r_offset, plain.r_info, 0};
    return true;
}

bool elf_symbol_next(ElfSymbol *symbol)
{
    if (!gelf_getsym(section_data(&symbol->table), ++symbol->index, &symbol->entry))
        return false;
    Name name = section_string(&symbol->table, symbol->entry.st_name);
    symbol->name = intern_bytes(name, strcspn(name, "@")); /* without a version */
    return true;
}
