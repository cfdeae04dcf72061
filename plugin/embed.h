/* Lets a unit travel in the object file. */
#ifndef C2M_EMBED_H
#define C2M_EMBED_H

/* Under -flto, call before GCC starts on the symbol table; else at PLUGIN_FINISH_UNIT.
   The text holds no NUL. */
void embed_unit(const char *text);

#endif
