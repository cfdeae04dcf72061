#include "link/image.h"

#include "link/elf-reader.h"
#include "support/map.h"

#include <string.h>

typedef struct Located {
    GElf_Sym entry;
    struct Located *next;
} Located;

struct Image {
    MappedFile file;
    Map symbols; /* by name; a static by its source's name too */
    Map mentioned;
    Names sources;
    int unnamed_sources;
};

static Name static_key(Name source, Name name)
{
    return intern_printf("%s/%s", source ? source : "", name);
}

/* ld makes hidden symbols local, and lists them after a source with no name. */
Image *image_open(Name path)
{
    Image *image = NEW(&permanent, Image);
    mapped_open(&image->file, path);
    ElfSymbol symbol = {.table = section_of_type(image->file.elf, SHT_SYMTAB)};
    if (!symbol.table.handle) {
        image_close(image);
        return NULL;
    }
    for (Name source = ""; elf_symbol_next(&symbol);) {
        const GElf_Sym *entry = &symbol.entry;
        map_put(&permanent, &image->mentioned, symbol.name, image);
        if (GELF_ST_TYPE(entry->st_info) == STT_FILE) {
            source = symbol.name;
            image->unnamed_sources += !*source || *source == '<';
            PUSH(&permanent, image->sources, source);
        } else if (entry->st_shndx != SHN_UNDEF) {
            bool is_static = GELF_ST_BIND(entry->st_info) == STB_LOCAL && *source &&
                             GELF_ST_VISIBILITY(entry->st_other) == STV_DEFAULT;
            Name key = is_static ? static_key(source, symbol.name) : symbol.name;
            Located *located = NEW(&permanent, Located);
            *located = (Located){*entry, map_get(&image->symbols, key)};
            map_put(&permanent, &image->symbols, key, located);
        }
    }
    return image;
}

void image_close(Image *image)
{
    if (image)
        mapped_close(&image->file);
}

Names image_sources(const Image *image)
{
    return image->sources;
}

bool image_is_complete(const Image *image)
{
    FOR_EACH (source, image->sources) {
        const char *extension = strrchr(source, '.');
        if (extension && strcmp(extension, ".c") == 0 && strcmp(source, "crtstuff.c") != 0)
            return image->unnamed_sources <= 1;
    }
    return false;
}

bool image_defines(const Image *image, Name name)
{
    return map_get(&image->symbols, name);
}

bool image_defines_strongly(const Image *image, Name name)
{
    const Located *located = map_get(&image->symbols, name);
    return located && GELF_ST_BIND(located->entry.st_info) == STB_GLOBAL;
}

bool image_hides(const Image *image, Name name)
{
    const Located *located = map_get(&image->symbols, name);
    return located && GELF_ST_VISIBILITY(located->entry.st_other) != STV_DEFAULT;
}

bool image_mentions(const Image *image, Name name)
{
    return map_get(&image->mentioned, name);
}

/* NULL where the file does not hold them, as for zeroed data. */
static const char *bytes_of(Elf *elf, const GElf_Sym *symbol, size_t size)
{
    Section section = section_at(elf, symbol->st_shndx);
    const Elf_Data *data = section_data(&section);
    size_t offset = symbol->st_value - section.header.sh_addr;
    return data && offset <= data->d_size && size <= data->d_size - offset
               ? (const char *)data->d_buf + offset
               : NULL;
}

/* The linker fills in an address, and for some kinds also rewrites the instructions around it. */
static void mark_relocation(bool *is_changed, int64_t size, const GElf_Rela *relocation,
                            bool is_i386)
{
    int type = (int)GELF_R_TYPE(relocation->r_info);
    bool is_plain = type == R_X86_64_PC32 || type == R_X86_64_PLT32 || type == R_X86_64_32 ||
                    type == R_X86_64_32S;
    bool is_call_for_tls = type == R_X86_64_TLSGD || type == R_X86_64_TLSLD;
    if (is_i386) {
        is_plain = type == R_386_32 || type == R_386_PC32 || type == R_386_PLT32 ||
                   type == R_386_GOTOFF || type == R_386_GOTPC;
        is_call_for_tls = type == R_386_TLS_GD || type == R_386_TLS_LDM;
    }
    int64_t at = (int64_t)relocation->r_offset, before = is_plain || type == R_X86_64_64 ? 0 : 4;
    int64_t after = is_plain ? 4 : is_call_for_tls ? 12 : 8;
    for (int64_t i = at < before ? 0 : at - before; i < at + after && i < size; i++)
        is_changed[i] = true;
}

/* By section: which of its bytes the linker changes. */
static Map relocated_bytes(Arena *arena, const MappedFile *object)
{
    Map masks = {0};
    for (Section section = {.elf = object->elf}; section_next(&section);) {
        if (section.header.sh_type != SHT_RELA && section.header.sh_type != SHT_REL)
            continue;
        Section target = section_at(object->elf, section.header.sh_info);
        if (!(target.header.sh_flags & SHF_ALLOC) || target.header.sh_size > object->length)
            continue;
        bool *is_changed = NEW_ARRAY(arena, bool, target.header.sh_size + 1);
        map_put(arena, &masks, target.handle, is_changed);
        GElf_Rela relocation;
        for (int i = 0; section_relocation(&section, i, &relocation); i++)
            mark_relocation(is_changed, (int64_t)target.header.sh_size, &relocation,
                            gelf_getclass(object->elf) == ELFCLASS32);
    }
    return masks;
}

static bool is_same(const Image *image, const GElf_Sym *linked, const ElfSymbol *own,
                    const Map *masks)
{
    Section section = section_at(own->table.elf, own->entry.st_shndx);
    size_t size = own->entry.st_size;
    if (size && size != linked->st_size)
        return false;
    if (!size) /* hand-written assembly often gives none, and ld may keep a weak symbol's */
        size = section.header.sh_size - own->entry.st_value;
    const char *one = bytes_of(own->table.elf, &own->entry, size);
    const char *other = bytes_of(image->file.elf, linked, size);
    if (!one || !other)
        return !one && !other;
    const bool *is_changed = map_get(masks, section.handle);
    for (size_t i = 0; i < size; i++)
        if (one[i] != other[i] && !(is_changed && is_changed[own->entry.st_value + i]))
            return false;
    return true;
}

/* What the image lacks altogether proves nothing, since the linker may have dropped it. */
Comparison image_compare(const Image *image, Name object)
{
    Comparison result = {.likeness = LIKENESS_UNKNOWN};
    MappedFile file;
    GElf_Ehdr header;
    if (!mapped_open(&file, object) || !gelf_getehdr(file.elf, &header) ||
        header.e_type != ET_REL) {
        mapped_close(&file);
        return result;
    }
    Arena arena = {0};
    Map masks = relocated_bytes(&arena, &file);
    ElfSymbol own = {.table = section_of_type(file.elf, SHT_SYMTAB)};
    while (result.likeness != LIKENESS_DIFFERENT && elf_symbol_next(&own)) {
        int type = GELF_ST_TYPE(own.entry.st_info), binding = GELF_ST_BIND(own.entry.st_info);
        if (type == STT_FILE)
            result.source = own.name;
        if (type > STT_FUNC || binding > STB_GLOBAL || own.entry.st_shndx == SHN_UNDEF ||
            own.entry.st_shndx >= SHN_LORESERVE)
            continue;
        const Located *linked = map_get(
            &image->symbols, binding == STB_LOCAL ? static_key(result.source, own.name) : own.name);
        if (!linked)
            continue;
        while (linked && !is_same(image, &linked->entry, &own, &masks))
            linked = linked->next;
        result.likeness = linked ? LIKENESS_SAME : LIKENESS_DIFFERENT;
        if (linked && !result.address && type == STT_FUNC)
            result.address = linked->entry.st_value;
    }
    arena_release(&arena);
    mapped_close(&file);
    return result;
}

int image_missing_strings(const Image *image, Name object)
{
    Section constants = {.elf = image->file.elf};
    while (section_next(&constants) && strcmp(section_name(&constants), ".rodata") != 0)
        continue;
    const Elf_Data *all = section_data(&constants);
    MappedFile file;
    if (!all || !mapped_open(&file, object))
        return 0;
    int missing = 0;
    for (Section section = {.elf = file.elf}; section_next(&section);) {
        const Elf_Data *data =
            starts_with(section_name(&section), ".rodata") ? section_data(&section) : NULL;
        for (size_t at = 0, length; data && at < data->d_size; at += length + 1) {
            const char *text = (const char *)data->d_buf + at;
            length = strnlen(text, data->d_size - at);
            missing +=
                !memmem(all->d_buf, all->d_size, text, length + (at + length < data->d_size));
        }
    }
    mapped_close(&file);
    return missing;
}
