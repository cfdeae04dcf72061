/* The C that evaluates a property's atoms inside the program. */
#ifndef C2M_ATOMS_H
#define C2M_ATOMS_H

#include "compile/compile.h"
#include "monitor/footprint.h"

/* Defines c2m_read_N, for the property with that index. */
void atoms_write(Buffer *out, Generator *gen, const Footprint *footprint, int index);

/* The C type in which the monitor holds a scalar. Pointers are plain numbers. */
const char *monitor_type(const Type *type);

#endif
