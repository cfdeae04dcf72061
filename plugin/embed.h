/* Lets a unit travel in the object file. */
#ifndef C2M_EMBED_H
#define C2M_EMBED_H

/* Call before GCC starts on the symbol table. The text holds no NUL. */
void embed_unit(const char *text);

#endif
