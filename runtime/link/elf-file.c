#include "link/elf-file.h"

#include "link/archive.h"
#include "link/elf-reader.h"
#include "support/file.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

static const char units_section[] = ".c2m.units";

bool binary_starts(const char *bytes, size_t length)
{
    return (length >= SELFMAG && memcmp(bytes, ELFMAG, SELFMAG) == 0) ||
           archive_starts(bytes, length);
}

/* The section holds each unit's text and a NUL. */
static bool add_units(Binary *binary, const Section *section, Name path)
{
    if (section->header.sh_flags & SHF_COMPRESSED && elf_compress(section->handle, 0, 0) < 0)
        return false;
    const Elf_Data *data = section_data(section);
    if (!data)
        return false;
    const char *text = arena_copy(&permanent, data->d_buf, data->d_size),
               *end = text + data->d_size;
    for (int count = 0; text < end; text += strlen(text) + 1)
        if (*text) {
            Name label = intern_printf("%s(unit %d)", path, ++count);
            PUSH(&permanent, binary->units, ((EmbeddedText){label, text, strlen(text)}));
        }
    return true;
}

static bool read_units(Binary *binary, Elf *elf, Name path)
{
    for (Section section = {.elf = elf}; section_next(&section);)
        if (strcmp(section_name(&section), units_section) == 0 &&
            !add_units(binary, &section, path))
            return false;
    return true;
}

static void add_folders(Module *module, const char *list)
{
    static const char *const origins[] = {"$ORIGIN", "${ORIGIN}"};
    char real[PATH_MAX];
    Name home = path_folder(realpath(module->path, real) ? real : module->path);
    Names folders = path_list(list);
    FOR_EACH (folder, folders) {
        for (int i = 0; i < COUNT_OF(origins); i++)
            if (starts_with(folder, origins[i]))
                folder = intern_printf("%s%s", home, folder + strlen(origins[i]));
        PUSH(&permanent, module->folders, folder);
    }
}

/* Returns whether the module binds to its own definitions first, as after -Bsymbolic. */
static bool read_dynamic(Module *module, Section section)
{
    Elf_Data *data = section_data(&section);
    bool is_symbolic = false;
    GElf_Dyn entry;
    for (int i = 0; gelf_getdyn(data, i, &entry) && entry.d_tag != DT_NULL; i++) {
        if (entry.d_tag == DT_NEEDED)
            PUSH(&permanent, module->needed, section_string(&section, entry.d_un.d_val));
        else if (entry.d_tag == DT_SONAME)
            module->soname = section_string(&section, entry.d_un.d_val);
        else if (entry.d_tag == DT_RUNPATH || entry.d_tag == DT_RPATH)
            add_folders(module, section_string(&section, entry.d_un.d_val));
        module->is_program |= entry.d_tag == DT_FLAGS_1 && entry.d_un.d_val & DF_1_PIE;
        is_symbolic |= entry.d_tag == DT_SYMBOLIC ||
                       (entry.d_tag == DT_FLAGS && entry.d_un.d_val & DF_SYMBOLIC);
    }
    return is_symbolic;
}

static void read_exports(Module *module, Section table, bool is_symbolic)
{
    static Export plain = EXPORT_PLAIN, bound = EXPORT_BOUND;
    for (ElfSymbol symbol = {.table = table}; elf_symbol_next(&symbol);) {
        if (symbol.entry.st_shndx == SHN_UNDEF || GELF_ST_BIND(symbol.entry.st_info) == STB_LOCAL)
            continue;
        bool is_bound = is_symbolic || GELF_ST_VISIBILITY(symbol.entry.st_other) == STV_PROTECTED;
        map_put(&permanent, &module->exports, symbol.name, is_bound ? &bound : &plain);
        PUSH(&permanent, module->exported, symbol.name);
    }
}

/* A library reaches a program's definition only through a relocation that names it. */
static void read_imports(Module *module, const Section *relocations)
{
    Section symbols = section_at(relocations->elf, relocations->header.sh_link);
    if (symbols.header.sh_type != SHT_DYNSYM)
        return;
    Elf_Data *table = section_data(&symbols);
    GElf_Rela relocation;
    GElf_Sym symbol;
    for (int i = 0; section_relocation(relocations, i, &relocation); i++)
        if (GELF_R_SYM(relocation.r_info) &&
            gelf_getsym(table, (int)GELF_R_SYM(relocation.r_info), &symbol))
            PUSH(&permanent, module->imported, section_string(&symbols, symbol.st_name));
}

static Module *read_module(Elf *elf, Name path, bool is_at_fixed_address)
{
    Module *module = NEW(&permanent, Module);
    module->path = path;
    module->soname = intern(path_base(path));
    module->is_program = module->is_at_fixed_address = is_at_fixed_address;
    bool is_symbolic = read_dynamic(module, section_of_type(elf, SHT_DYNAMIC));
    read_exports(module, section_of_type(elf, SHT_DYNSYM), is_symbolic);
    for (Section section = {.elf = elf}; section_next(&section);)
        if (section.header.sh_type == SHT_RELA || section.header.sh_type == SHT_REL)
            read_imports(module, &section);
    return module;
}

static bool read_object(Binary *binary, Elf *elf, Name label)
{
    int units = binary->units.count;
    if (!read_units(binary, elf, label))
        return false;
    if (binary->units.count > units)
        return true;
    NativeObject *object = NEW(&permanent, NativeObject);
    object->label = label;
    for (ElfSymbol symbol = {.table = section_of_type(elf, SHT_SYMTAB)};
         elf_symbol_next(&symbol);) {
        int binding = GELF_ST_BIND(symbol.entry.st_info), section = symbol.entry.st_shndx;
        bool is_weak = binding == STB_WEAK || binding == STB_GNU_UNIQUE || section == SHN_COMMON;
        Names *names = section == SHN_UNDEF ? is_weak ? &object->optional : &object->needed
                       : is_weak            ? &object->weak
                                            : &object->strong;
        if (binding != STB_LOCAL)
            PUSH(&permanent, *names, symbol.name);
    }
    PUSH(&permanent, binary->objects, object);
    return true;
}

static const char *read_archive(Binary *binary, const MappedFile *file)
{
    Archive archive = {0};
    if (!archive_parse(binary->path, file->bytes, file->length, &archive))
        return "the archive is damaged";
    binary->is_archive = true;
    binary->index = archive.index;
    FOR_EACH (member, archive.members) {
        MappedFile contents = {0};
        if (!member.path)
            contents.elf = elf_memory(file->bytes + member.offset, member.size);
        else if (!mapped_open(&contents, member.path))
            return intern_printf("its member %s: %s", member.path, strerror(errno));
        else
            file_note_read(member.path);
        bool is_well =
            elf_kind(contents.elf) != ELF_K_ELF ||
            read_object(binary, contents.elf, intern_printf("%s(%s)", binary->path, member.name));
        mapped_close(&contents);
        if (!is_well)
            return intern_printf("its member %s is damaged", member.name);
    }
    return NULL;
}

static const char *read_elf(Binary *binary, Elf *elf)
{
    static const char damaged[] = "it is not a whole ELF file";
    GElf_Ehdr header;
    if (!gelf_getehdr(elf, &header) || (header.e_shoff && !elf_nextscn(elf, NULL)))
        return damaged;
    if (header.e_type == ET_REL)
        return read_object(binary, elf, binary->path) ? NULL : damaged;
    binary->module = read_module(elf, binary->path, header.e_type == ET_EXEC);
    return read_units(binary, elf, binary->path) ? NULL : damaged;
}

const char *binary_read(Name path, Binary *binary)
{
    *binary = (Binary){.path = path};
    file_note_read(path);
    MappedFile file;
    if (!mapped_open(&file, path))
        return strerror(errno);
    const char *failure = archive_starts(file.bytes, file.length) ? read_archive(binary, &file)
                                                                  : read_elf(binary, file.elf);
    mapped_close(&file);
    return failure;
}
