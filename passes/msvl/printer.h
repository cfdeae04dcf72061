/* What the parts of the printer share. Text goes straight into the output, with a note of each
   place where the line may be broken; only a line that turns out too long is gone over again. */
#ifndef C2M_PRINTER_H
#define C2M_PRINTER_H

#include "msvl/print.h"
#include "support/map.h"

typedef struct LineBreak {
    size_t offset;
    int rank; /* the lowest is the best */
} LineBreak;

/* A C file, as positions name it. */
typedef struct FileAlias {
    Name path, alias;
    int copies; /* how many files have wanted this alias */
} FileAlias;

typedef struct Printer {
    Buffer *out;
    Dialect dialect;
    const MsvlFile *file;         /* NULL when an expression or a type is printed alone */
    const MsvlFunction *function; /* the one being printed */
    Name flags;                   /* those of a function that has no mark for them */
    Arena arena;
    Map defined;      /* the records whose definitions have been printed */
    bool says_struct; /* a tag alone is not enough here */

    size_t line_start;
    int depth;       /* of statements */
    int line_indent; /* in columns */
    int nesting;     /* of brackets in this line */
    VEC(LineBreak) breaks;
    Place line_origin, last_origin;
    VEC(FileAlias *) files;
    Map aliases, taken_aliases;
} Printer;

static inline void put(Printer *printer, const char *text)
{
    buffer_puts(printer->out, text);
}

static inline void put_char(Printer *printer, char letter)
{
    buffer_putc(printer->out, letter);
}

static inline const char *spell(const Printer *printer, const char *mc, const char *paper)
{
    return printer->dialect == DIALECT_MC ? mc : paper;
}

/* print-line.c */
void line_allow_break(Printer *printer, int rank); /* among equally nested breaks, lowest first */
void line_open(Printer *printer, char bracket);
void line_close(Printer *printer, char bracket);
void line_comma(Printer *printer);
void line_next(Printer *printer);        /* ends the line and indents the next */
void line_end_comment(Printer *printer); /* likewise, but the line is never broken */
void line_set_origin(Printer *printer, Place origin);
bool line_can_hold(const Printer *printer, Place origin);
void print_position(Printer *printer, Place origin);

/* print-declaration.c */
void print_type(Printer *printer, const Type *type, const char *name);
void print_cast_type(Printer *printer, const Type *type);
void print_name(Printer *printer, const Symbol *symbol);
void print_symbol(Printer *printer, const Symbol *symbol); /* its declaration, with marks */
void print_declarators(Printer *printer, MsvlDeclarators declarators);
void print_function_head(Printer *printer, const MsvlFunction *function);
void print_struct(Printer *printer, const Record *record);

/* print-expr.c */
void print_expr(Printer *printer, const MsvlExpr *expr);
void print_test(Printer *printer, const MsvlExpr *condition); /* from `if` up to `then` */
void print_assigned(Printer *printer, const MsvlExpr *value); /* after `:=` or `<==` */
void print_expressions(Printer *printer, MsvlExprs expressions);

#endif
