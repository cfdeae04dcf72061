/* Walks over the sections and symbols of an ELF file, with libelf. */
#ifndef C2M_ELF_READER_H
#define C2M_ELF_READER_H

#include "support/name.h"

#include <gelf.h>

typedef struct MappedFile {
    char *bytes;
    size_t length;
    Elf *elf; /* NULL unless it is an ELF file */
} MappedFile;

bool mapped_open(MappedFile *file, Name path); /* false, with errno */
void mapped_close(MappedFile *file);

/* A cursor. With only `elf` set, it stands before the first section. */
typedef struct Section {
    Elf *elf;
    Elf_Scn *handle;
    GElf_Shdr header;
} Section;

bool section_next(Section *section);
Section section_at(Elf *elf, size_t index);  /* all zeros if there is none */
Section section_of_type(Elf *elf, int type); /* likewise */
const char *section_name(const Section *section);
Elf_Data *section_data(const Section *section);
bool section_relocation(const Section *section, int index, GElf_Rela *relocation);
Name section_string(const Section *section, size_t offset); /* in the table that it links to */

/* A cursor. With only `table` set, it stands before the first symbol. */
typedef struct ElfSymbol {
    Section table;
    int index;
    GElf_Sym entry;
    Name name;
} ElfSymbol;

bool elf_symbol_next(ElfSymbol *symbol);

#endif
