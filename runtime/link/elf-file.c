#include "link/elf-file.h"

#include "source/diagnostic.h"
#include "support/file.h"

#include <ar.h>
#include <errno.h>
#include <fcntl.h>
#include <gelf.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char units_section[] = ".c2m.units";

typedef struct Section {
    Elf *elf;
    Elf_Scn *handle;
    GElf_Shdr header;
} Section;

bool binary_starts(const char *bytes, size_t length)
{
    return (length >= SELFMAG && memcmp(bytes, ELFMAG, SELFMAG) == 0) ||
           (length >= SARMAG && memcmp(bytes, ARMAG, SARMAG) == 0);
}

static Elf *open_elf(Name path, int *file)
{
    file_note_read(path);
    elf_version(EV_CURRENT);
    *file = open(path, O_RDONLY | O_CLOEXEC);
    return *file < 0 ? NULL : elf_begin(*file, ELF_C_READ_MMAP, NULL);
}

static void close_elf(Elf *elf, int file)
{
    elf_end(elf);
    if (file >= 0)
        close(file);
}

static bool next_section(Section *section)
{
    section->handle = elf_nextscn(section->elf, section->handle);
    return section->handle && gelf_getshdr(section->handle, &section->header);
}

static Name string_at(Elf *elf, size_t table, size_t offset)
{
    const char *text = elf_strptr(elf, table, offset);
    return intern(text ? text : "");
}

/* The section holds each unit's text and a NUL. */
static bool add_units(Binary *binary, const Section *section, Name path, Provenance provenance)
{
    if (section->header.sh_flags & SHF_COMPRESSED && elf_compress(section->handle, 0, 0) < 0)
        return false;
    const Elf_Data *data = elf_getdata(section->handle, NULL);
    if (!data || !data->d_buf)
        return false;
    const char *text = arena_copy(&permanent, data->d_buf, data->d_size),
               *end = text + data->d_size;
    for (int count = 0; text < end; text += strlen(text) + 1)
        if (*text) {
            Name label = intern_printf("%s(unit %d)", path, ++count);
            PUSH(&permanent, binary->units,
                 ((EmbeddedText){label, text, strlen(text), provenance}));
        }
    return true;
}

static bool read_units(Binary *binary, Elf *elf, Name path, Provenance provenance)
{
    size_t names;
    if (elf_getshdrstrndx(elf, &names) != 0)
        return false;
    for (Section section = {.elf = elf}; next_section(&section);) {
        const char *name = elf_strptr(elf, names, section.header.sh_name);
        if (name && strcmp(name, units_section) == 0 &&
            !add_units(binary, &section, path, provenance))
            return false;
    }
    return true;
}

static void add_folders(Module *module, const char *list)
{
    static const char *const origins[] = {"$ORIGIN", "${ORIGIN}"};
    char real[PATH_MAX];
    Name home = path_folder(realpath(module->path, real) ? real : module->path);
    for (size_t length; *(list += strspn(list, ":")); list += length) {
        length = strcspn(list, ":");
        Name folder = intern_bytes(list, length);
        for (int i = 0; i < COUNT_OF(origins); i++)
            if (starts_with(folder, origins[i]))
                folder = intern_printf("%s%s", home, folder + strlen(origins[i]));
        PUSH(&permanent, module->folders, folder);
    }
}

/* Returns whether the module binds to its own definitions first, as after -Bsymbolic. */
static bool read_dynamic(Module *module, const Section *section)
{
    Elf_Data *data = elf_getdata(section->handle, NULL);
    size_t strings = section->header.sh_link;
    bool is_symbolic = false;
    GElf_Dyn entry;
    for (int i = 0; gelf_getdyn(data, i, &entry) && entry.d_tag != DT_NULL; i++) {
        if (entry.d_tag == DT_NEEDED)
            PUSH(&permanent, module->needed, string_at(section->elf, strings, entry.d_un.d_val));
        else if (entry.d_tag == DT_SONAME)
            module->soname = string_at(section->elf, strings, entry.d_un.d_val);
        else if (entry.d_tag == DT_RUNPATH || entry.d_tag == DT_RPATH)
            add_folders(module, string_at(section->elf, strings, entry.d_un.d_val));
        is_symbolic |= entry.d_tag == DT_SYMBOLIC ||
                       (entry.d_tag == DT_FLAGS && entry.d_un.d_val & DF_SYMBOLIC);
    }
    return is_symbolic;
}

static void read_exports(Map *exports, const Section *symbols, bool is_symbolic)
{
    static Export plain = EXPORT_PLAIN, bound = EXPORT_BOUND;
    Elf_Data *data = elf_getdata(symbols->handle, NULL);
    GElf_Sym symbol;
    for (int i = 0; gelf_getsym(data, i, &symbol); i++) {
        if (symbol.st_shndx == SHN_UNDEF || GELF_ST_BIND(symbol.st_info) == STB_LOCAL)
            continue;
        bool is_bound = is_symbolic || GELF_ST_VISIBILITY(symbol.st_other) == STV_PROTECTED;
        map_put(&permanent, exports,
                string_at(symbols->elf, symbols->header.sh_link, symbol.st_name),
                is_bound ? &bound : &plain);
    }
}

static Module *read_module(Elf *elf, Name path)
{
    Module *module = NEW(&permanent, Module);
    module->path = path;
    module->soname = intern(path_base(path));
    bool is_symbolic = false;
    for (Section section = {.elf = elf}; next_section(&section);)
        if (section.header.sh_type == SHT_DYNAMIC)
            is_symbolic = read_dynamic(module, &section);
    for (Section section = {.elf = elf}; next_section(&section);)
        if (section.header.sh_type == SHT_DYNSYM)
            read_exports(&module->exports, &section, is_symbolic);
    return module;
}

static bool read_archive(Binary *binary, Elf *archive, int file, Name path)
{
    bool is_well = true;
    Elf *member;
    for (Elf_Cmd next = ELF_C_READ_MMAP; is_well && (member = elf_begin(file, next, archive));) {
        const Elf_Arhdr *header = elf_getarhdr(member);
        if (header && elf_kind(member) == ELF_K_ELF)
            is_well = read_units(binary, member, intern_printf("%s(%s)", path, header->ar_name),
                                 UNIT_FOUND);
        next = elf_next(member);
        elf_end(member);
    }
    return is_well;
}

bool binary_read(Name path, Binary *binary)
{
    int file;
    Elf *elf = open_elf(path, &file);
    GElf_Ehdr header;
    bool is_well = false;
    if (elf_kind(elf) == ELF_K_AR) {
        is_well = read_archive(binary, elf, file, path);
    } else if (gelf_getehdr(elf, &header)) {
        bool is_object = header.e_type == ET_REL;
        binary->module = is_object ? NULL : read_module(elf, path);
        is_well = read_units(binary, elf, path, is_object ? UNIT_NAMED : UNIT_EMBEDDED);
    }
    if (!is_well)
        report_error((Place){.file = path}, "cannot read this ELF file: %s",
                     file < 0 ? strerror(errno) : elf_errmsg(-1));
    close_elf(elf, file);
    return is_well;
}

/* A library reaches a program's definition only through a relocation that names it. */
static void read_wanted(Map *wanted, const Section *relocations)
{
    Section symbols = {
        relocations->elf, elf_getscn(relocations->elf, relocations->header.sh_link), {0}};
    if (!gelf_getshdr(symbols.handle, &symbols.header) || symbols.header.sh_type != SHT_DYNSYM)
        return;
    Elf_Data *data = elf_getdata(relocations->handle, NULL);
    Elf_Data *table = elf_getdata(symbols.handle, NULL);
    GElf_Rela relocation;
    GElf_Sym symbol;
    for (int i = 0; gelf_getrela(data, i, &relocation); i++)
        if (GELF_R_SYM(relocation.r_info) &&
            gelf_getsym(table, (int)GELF_R_SYM(relocation.r_info), &symbol))
            map_put(&permanent, wanted,
                    string_at(symbols.elf, symbols.header.sh_link, symbol.st_name), wanted);
}

void binary_symbols(Name path, Map *defined, Map *wanted)
{
    int file;
    Elf *elf = open_elf(path, &file);
    if (elf_kind(elf) == ELF_K_AR) {
        size_t count;
        for (Elf_Arsym *symbol = elf_getarsym(elf, &count); symbol && symbol->as_name; symbol++)
            map_put(&permanent, defined, intern(symbol->as_name), defined);
    } else if (elf_kind(elf) == ELF_K_ELF) {
        for (Section section = {.elf = elf}; next_section(&section);)
            if (section.header.sh_type == SHT_DYNSYM)
                read_exports(defined, &section, false);
            else if (section.header.sh_type == SHT_RELA)
                read_wanted(wanted, &section);
    }
    close_elf(elf, file);
}
