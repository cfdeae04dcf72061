/* The names in a text of assembly, as GNU as reads it for x86. */
#ifndef C2M_ASSEMBLY_H
#define C2M_ASSEMBLY_H

#include "support/name.h"

typedef enum WordRole {
    WORD_OPERAND,
    WORD_DEFINED,   /* a label, or what `.set` and its like define */
    WORD_GLOBAL,    /* after `.globl` */
    WORD_WEAK,      /* after `.weak` */
    WORD_VERSIONED, /* first after `.symver` */
    WORD_FILE,      /* after `.incbin` or `.include`, without its quotes */
} WordRole;

typedef struct AssemblyWord {
    Name name;
    const char *start; /* within the text */
    WordRole role;
} AssemblyWord;

typedef VEC(AssemblyWord) AssemblyWords;

/* Leaves out instructions, registers, comments, strings and GCC's references to operands. */
AssemblyWords assembly_words(const char *text);

#endif
