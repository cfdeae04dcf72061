/* A linked program is printed and read again before it is compiled. So what runs is the text that
   `c2m link` writes, and that text has passed the checker. */
#include "command/load.h"

#include "command/inputs.h"
#include "link/link.h"
#include "msvl/print.h"
#include "read/diagnostic.h"
#include "support/file.h"

MsvlFile *load_unchecked(const Options *options, bool *is_new)
{
    Inputs inputs;
    if (!inputs_read(&inputs, options))
        return NULL;
    *is_new = !inputs.programs.count;
    if (*is_new)
        return link_program(&(LinkRequest){inputs.units, options->main, options->libraries,
                                           options->library_folders,
                                           options->command != COMMAND_LINK});
    MsvlFile *program = inputs.programs.items[0];
    if (inputs.programs.count > 1 || inputs.units.count) {
        report_error((Place){.file = program->path},
                     "is a whole program, and cannot be linked with other inputs");
        if (program->kind == MSVL_FOREIGN)
            report_note(NOWHERE, "a hand-written program names its other files with 'include'");
        return NULL;
    }
    FOR_EACH (library, options->libraries)
        PUSH(&lasting, program->libraries, library);
    FOR_EACH (folder, options->library_folders)
        PUSH(&lasting, program->library_folders, path_absolute(folder));
    return program;
}

MsvlFile *load_program(const Options *options)
{
    bool is_new;
    MsvlFile *linked = load_unchecked(options, &is_new);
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
