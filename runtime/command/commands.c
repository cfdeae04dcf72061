/* The small commands: link, check, report and flags. */
#include "command/inputs.h"
#include "command/load.h"
#include "link/link.h"
#include "msvl/print.h"
#include "report/translation.h"
#include "source/diagnostic.h"
#include "support/file.h"
#include "support/quote.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

static bool frame_function(MsvlStmt *stmt, void *variables)
{
    if (stmt->kind == MS_DECLARE)
        FOR_EACH (declarator, stmt->declarators)
            PUSH(&permanent, *(Symbols *)variables, declarator.symbol);
    if (stmt->kind != MS_FUNCTION)
        return true;
    MsvlFunction *function = stmt->function;
    if (function->body->kind != MS_FRAME)
        function->body = msvl_frame(function->locals, function->body);
    return false;
}

/* The paper's dialect leaves frames out, and MC needs them. */
static void add_frames(MsvlFile *program)
{
    Symbols globals = {0};
    msvl_walk(program->body, &(MsvlVisitor){frame_function, NULL, &globals});
    if (program->body->kind != MS_FRAME)
        program->body = msvl_frame(globals, program->body);
}

int command_link(const Options *options)
{
    bool is_new;
    MsvlFile *program = load_unchecked(options, (LoadRequest){0}, &is_new);
    if (!program)
        return STATUS_ERROR;
    Dialect dialect = program->dialect;
    if (options->dialect)
        dialect = strcmp(options->dialect, "paper") == 0 ? DIALECT_PAPER : DIALECT_MC;
    if (dialect == DIALECT_MC && program->kind == MSVL_PROGRAM && program->body)
        add_frames(program);
    Buffer text = {0};
    msvl_print_file(&text, program, dialect);
    int status = write_output(options->output, &text);
    buffer_release(&text);
    return status;
}

int command_check(const Options *options)
{
    Inputs inputs;
    return inputs_read(&inputs, options) ? 0 : STATUS_ERROR;
}

int command_report(const Options *options)
{
    Inputs inputs;
    if (!inputs_read(&inputs, options))
        return STATUS_ERROR;
    bool is_all = !options->main || !inputs.units.count;
    LinkRequest request = link_request(&inputs, options);
    if (!is_all && !link_select(&request))
        return STATUS_ERROR;
    Units units = {0};
    FOR_EACH (unit, inputs.units)
        if (is_all || unit->is_taken)
            PUSH(&permanent, units, unit);
    json_t *report = translation_as_json(units, inputs.programs);
    if (!options->wants_json) {
        print_translation(report);
        json_decref(report);
        return 0;
    }
    Buffer text = {0};
    write_json(&text, report, JSON_INDENT(2));
    int status = write_output(options->json, &text);
    buffer_release(&text);
    return status;
}

int command_flags(const Options *options)
{
    Name plugin = path_beside_program("c2m.so"), folder = path_absolute(options->inputs.items[0]);
    if (access(plugin, R_OK) != 0) {
        report_error((Place){.file = plugin}, "cannot find the plugin: %s", strerror(errno));
        return STATUS_ERROR;
    }
    Buffer flags = {0};
    quote_shell(&flags, intern_printf("-fplugin=%s", plugin));
    buffer_putc(&flags, ' ');
    quote_shell(&flags, intern_printf("-fplugin-arg-c2m-out=%s", folder));
    puts(buffer_text(&flags));
    buffer_release(&flags);
    return 0;
}
