/* The property parser's target for libFuzzer. Any text must give properties or an error, never both
   or neither, and the monitor for those properties must be written without a fault. */
#include "monitor/instrument.h"
#include "property/warning.h"
#include "read/read.h"
#include "report/report.h"
#include "source/diagnostic.h"

#include <stdlib.h>
#include <string.h>

static const char program[] =
    "//@ c2m program 1 mc\n"
    "//@ file a.c \"a.c\"\n"
    "//@ enum \"OPEN\" \"SHUT\"\n"
    "//@ library function malloc(unsigned long,void *RValue)\n"
    "//@ library function free(void*)\n"
    "//@ library function printf(char*,/*@ ... */ int RValue)\n"
    "struct s {int n and struct s *link and double r and char text[4]};\n"
    "s *p and int x, y, a[2,3] and skip; //@ a.c:1\n"
    "function f(int n,s *v /*@ value */,int RValue) {RValue:=n+v->n}; //@ a.c:2\n"
    "function main(int RValue) { //@ a.c:3\n"
    "  int i and skip; p:=extern malloc(32); x:=f(i,p,RValue);\n"
    "  extern printf(\"%s\",p->text) and skip; extern free(p) and skip};\n"
    "main(RValue)\n";

static void write_monitor(const Sites *sites, Properties properties)
{
    MonitorRequest request = {.program = program_analyse(sites->file),
                              .footprint = footprint_of(sites, properties)};
    json_decref(legend_of(request.footprint));
    Hooks hooks = instrument(request);
    CProgram code =
        compile_program(&(CompileRequest){.program = (Program *)request.program, .hooks = &hooks});
    FOR_EACH (file, code.files)
        buffer_release(&file.text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static FILE *sink;
    static SymbolTable *table;
    static const Sites *sites;
    diagnostic_restart(sink ? sink : (sink = fopen("/dev/null", "w")));
    if (!table) {
        table =
            symbol_table_of(read_text(intern("p.m"), program, strlen(program), &(ReadOptions){0}));
        sites = sites_of(table);
    }
    table->is_lenient = size % 4 == 0;
    property_warnings.count = 0;

    Declarations declarations = {0};
    const char *text = arena_copy(&permanent, (const char *)data, size);
    bool is_sound = parse_properties(table, (Place){intern("input"), 1, 1}, text, &declarations);
    if (is_sound == (error_count() > 0))
        abort();
    Properties properties = {0};
    FOR_EACH (declared, declarations)
        PUSH(&permanent, properties, property_prepare(declared, true));
    if (!error_count() && properties.count <= C2M_PROPERTIES)
        write_monitor(sites, properties);
    return 0;
}
