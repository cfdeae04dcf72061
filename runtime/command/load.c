/* A linked program is printed and read again before it is compiled. So what runs is the text that
   `c2m link` writes, and that text has passed the checker. */
#include "command/load.h"

#include "link/link-options.h"
#include "msvl/print.h"
#include "source/diagnostic.h"
#include "source/source.h"
#include "support/file.h"

#include <ctype.h>
#include <string.h>

static bool note_action(MsvlStmt *stmt, void *acts)
{
    MsvlStmtKind kind = stmt->kind;
    if (kind == MS_FRAME || kind == MS_SEQUENCE || kind == MS_AND)
        return true;
    *(bool *)acts |= kind != MS_DECLARE && kind != MS_EXTERN && kind != MS_STRUCT &&
                     kind != MS_FUNCTION && kind != MS_SKIP && kind != MS_EMPTY;
    return false;
}

/* Hand-written files are read as one text, those that only declare first. */
static MsvlFile *whole_program(const Inputs *inputs, const Options *options)
{
    if (inputs->programs.count == 1 && !inputs->units.count)
        return inputs->programs.items[0];
    Names paths = {0}, acting = {0};
    FOR_EACH (file, inputs->programs) {
        if (file->kind != MSVL_FOREIGN || inputs->units.count) {
            report_error((Place){.file = file->path}, "%s",
                         file->kind == MSVL_FOREIGN
                             ? "was not written by c2m, and cannot be linked with units"
                             : "is a whole program, and cannot be linked with other inputs");
            return NULL;
        }
        bool acts = false;
        msvl_walk(file->body, &(MsvlVisitor){note_action, NULL, &acts});
        PUSH(&permanent, *(acts ? &acting : &paths), file->path);
    }
    FOR_EACH (path, acting)
        PUSH(&permanent, paths, path);
    return read_files(paths, &options->read);
}

/* The words of the properties that may be names of the program. */
static Names property_words(Names texts)
{
    Names words = {0}, free_words = {0};
    Map defined = {0};
    FOR_EACH (text, texts)
        for (const char *at = text, *end; *at; at = end + !!*end) {
            for (end = at;
                 isalnum((unsigned char)*end) || *end == '_' || *end == '$' || *end & 0x80;)
                end++;
            if (end == at)
                continue;
            Name word = intern_bytes(at, (size_t)(end - at));
            if (words.count && strcmp(LAST(words), "define") == 0)
                map_put(&permanent, &defined, word, &defined);
            PUSH(&permanent, words, word);
        }
    FOR_EACH (word, words)
        if (!map_get(&defined, word))
            PUSH(&permanent, free_words, word);
    return free_words;
}

Names command_line;
static const Module *native_program; /* among the inputs */

LinkRequest link_request(const Inputs *inputs, const Options *options)
{
    LinkRequest request = {.units = inputs->units,
                           .main = options->main,
                           .libraries = options->libraries,
                           .folders = options->library_folders,
                           .native_libraries = inputs->native_libraries,
                           .program = inputs->program,
                           .command = command_line,
                           .is_final = options->command != COMMAND_LINK};
    FOR_EACH (file, inputs->native_files)
        PUSH(&permanent, request.options, file);
    FOR_EACH (option, options->link_options)
        PUSH(&permanent, request.options, option);
    return request;
}

/* To a program that is already whole. */
static bool add_native_code(MsvlFile *program, const LinkRequest *request)
{
    LinkOptions added;
    if (!link_options_parse(request->options, &added))
        return false;
    if (program->kind == MSVL_PROGRAM && (added.wrapped.count || added.exports_all)) {
        report_error((Place){.file = program->path},
                     "is already linked; give --wrap and -rdynamic to 'c2m link' with its units");
        return false;
    }
    FOR_EACH (option, request->options)
        PUSH(&permanent, program->link_options, option);
    FOR_EACH (library, request->native_libraries) {
        PUSH(&permanent, program->libraries, intern_printf(":%s", path_base(library->path)));
        PUSH(&permanent, program->library_folders, path_absolute(path_folder(library->path)));
    }
    return true;
}

MsvlFile *load_unchecked(const Options *options, LoadRequest request, bool *is_new)
{
    Inputs inputs;
    if (!inputs_read(&inputs, options))
        return NULL;
    native_program = inputs.program;
    *is_new = !inputs.programs.count;
    LinkRequest link = link_request(&inputs, options);
    link.wanted = property_words(request.properties);
    link.provided = request.provided;
    MsvlFile *program = *is_new ? link_program(&link) : whole_program(&inputs, options);
    const Target *asked = asked_target(&options->read);
    if (program && asked && asked != program->target) {
        report_error(NOWHERE, "the program is for %s, but %s asks for %s; compile its C with %s",
                     program->target->name, asked->flag, asked->name, asked->flag);
        return NULL;
    }
    if (*is_new)
        return program;
    if (!program || !add_native_code(program, &link))
        return NULL;
    FOR_EACH (library, options->libraries)
        PUSH(&permanent, program->libraries, library);
    FOR_EACH (folder, options->library_folders)
        PUSH(&permanent, program->library_folders, path_absolute(folder));
    return program;
}

MsvlFile *load_program_for(const Options *options, LoadRequest request)
{
    bool is_new;
    MsvlFile *linked = load_unchecked(options, request, &is_new);
    if (!linked || !is_new)
        return linked;
    static Buffer text; /* messages may show its lines until the end */
    msvl_print_file(&text, linked, linked->dialect);
    MsvlFile *program =
        read_text(intern("<linked program>"), buffer_text(&text), text.length, &options->read);
    if (program && linked->property)
        program->property_place = linked->property_place;
    return program;
}

MsvlFile *load_program(const Options *options)
{
    return load_program_for(options, (LoadRequest){0});
}

static Name program_name(const Options *options)
{
    if (native_program)
        return native_program->path;
    const char *name = options->main ? options->main : options->inputs.items[0];
    size_t length = strlen(name);
    while (length > 1 && name[length - 1] == '/')
        length--;
    if (length > 2 && name[length - 2] == '.' && strchr("mco", name[length - 1]))
        length -= 2;
    return intern_bytes(name, length);
}

char **program_arguments(const Options *options)
{
    char **argv = NEW_ARRAY(&permanent, char *, options->arguments.count + 2);
    argv[0] = (char *)program_name(options);
    FOR_EACH (argument, options->arguments)
        argv[argument_index + 1] = (char *)argument;
    return argv;
}
