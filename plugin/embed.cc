/* A unit goes into the section .c2m.units as its text and a NUL. The linker joins the sections of
   the objects that it takes, and no loader maps them. The directives are handed to GCC as a
   file-scope `asm`, which, unlike text written to the assembler file, survives -flto. */
#include "gcc-compat.h"

#include "embed.h"

extern "C" {
#include "support/buffer.h"
#include "support/quote.h"
}

void embed_unit(const char *text)
{
    Buffer directives = {};
    /* "R" keeps the section under --gc-sections. */
    buffer_puts(&directives, ".pushsection .c2m.units,\"R\",@progbits\n\t.asciz ");
    quote_c(&directives, text, strlen(text));
    buffer_puts(&directives, "\n\t.popsection");
    symtab->finalize_toplevel_asm(build_string(directives.length, directives.bytes));
    buffer_release(&directives);
}
