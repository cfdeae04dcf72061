/* The one printer of MSVL, for both dialects. */
#ifndef C2M_PRINT_H
#define C2M_PRINT_H

#include "msvl/tree.h"
#include "support/buffer.h"

void msvl_print_file(Buffer *out, const MsvlFile *file, Dialect dialect);

/* The declaration of `name`, or with NULL the type as a cast writes it. */
void msvl_print_type(Buffer *out, const Type *type, Name name, Dialect dialect);

/* Whether MC's syntax has a string literal for these bytes. */
bool msvl_string_is_printable(const char *bytes, size_t length);

/* Whether an unset local of this type gets a list of zeros. */
bool msvl_zeros_are_printable(const Type *type);

#endif
