/* Whether the address of a local may outlast the statement that takes it. */
#ifndef C2M_ESCAPE_H
#define C2M_ESCAPE_H

#include "analyse/program.h"

/* `answers` keeps what is known of the program's variables. It starts empty. */
bool address_escapes(const Program *program, Map *answers, const Symbol *local);

#endif
