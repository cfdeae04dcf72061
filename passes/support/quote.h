/* Users' text, quoted so that it stays text. Each function adds the quotation marks too. */
#ifndef C2M_QUOTE_H
#define C2M_QUOTE_H

#include "support/buffer.h"

/* A string literal for C or the assembler: plain ASCII, and free of trigraphs. */
void quote_c(Buffer *out, const char *bytes, size_t length);

/* A string in a structured MSVL comment, which it can neither end nor break across lines. */
void quote_comment(Buffer *out, const char *text);

/* A word for the shell. One that needs no quotes gets none. */
void quote_shell(Buffer *out, const char *word);

/* The length of the well-formed UTF-8 character that starts the bytes, or 0 if none does. */
size_t utf8_length(const char *bytes, size_t length);

/* The text with U+FFFD for each byte that is not UTF-8, as JSON and HTML need. Adds no marks. */
const char *utf8_repaired(const char *text);

#endif
