/* A unit goes into the section .c2m.units as its text and a NUL. The linker joins the sections of
   the objects that it takes, and no loader maps them. Under -flto the assembler file is not
   what gets linked, so there the directives go to GCC as a file-scope `asm`. */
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
    if (flag_generate_lto)
        symtab->finalize_toplevel_asm(build_string(directives.length, directives.bytes));
    else
        fprintf(asm_out_file, "\t%s\n", buffer_text(&directives));
    buffer_release(&directives);
}
