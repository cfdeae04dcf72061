/* Looks at the source text, for the few things that GCC's trees do not record: `auto`, a `const` in
   a cast, an operator that was folded away. It reads files, so only `strict` asks. */
#ifndef C2M_STRICT_TEXT_H
#define C2M_STRICT_TEXT_H

bool text_is_known(location_t where);

/* Whether the token at `where` begins with `text`. */
bool text_begins(location_t where, const char *text);

/* Whether the token at `where` is `+=` or one of its kind. */
bool text_is_compound_assignment(location_t where);

/* Whether a comma follows the expression at `where`. */
bool text_has_comma_after(location_t where);

/* Whether `word` comes before the name in a declaration, on the same line. */
bool text_of_declaration_has(tree declaration, const char *word);

/* Whether a cast begins at `where`, with `word` in its type. */
bool text_of_cast_has(location_t where, const char *word);

#endif
