/* Looks at the source text around a location. Where there is none, as on standard input, every
   answer is no. */
#include "gcc-compat.h"

#include "strict/text.h"

struct Cursor {
    const char *line, *at, *end;
};

/* The columns of a preprocessed file are not those of the files that it names. */
static bool is_preprocessed(void)
{
    for (unsigned i = 0; i < save_decoded_options_count; i++)
        if (save_decoded_options[i].opt_index == OPT_fpreprocessed)
            return true;
    return false;
}

/* The line in which a token is spelled: for a token of a macro, the line of the definition. */
static Cursor cursor_at(location_t where)
{
    expanded_location place =
        expand_location(linemap_resolve_location(line_table, where, LRK_SPELLING_LOCATION, NULL));
    if (!place.file || place.column == 0 || is_preprocessed())
        return {};
    char_span line = source_line(place.file, place.line);
    if (!line || (size_t)place.column > line.length())
        return {};
    const char *start = line.get_buffer();
    return {start, start + place.column - 1, start + line.length()};
}

static bool begins(const char *at, const char *end, const char *text)
{
    size_t length = strlen(text);
    return (size_t)(end - at) >= length && memcmp(at, text, length) == 0;
}

static bool has_word(const char *start, const char *end, const char *word)
{
    size_t length = strlen(word);
    for (const char *at = start; at < end; at++)
        if (begins(at, end, word) && (at == start || !ISIDNUM(at[-1])) &&
            (at + length == end || !ISIDNUM(at[length])))
            return true;
    return false;
}

bool text_is_known(location_t where)
{
    return cursor_at(where).at;
}

bool text_begins(location_t where, const char *text)
{
    Cursor cursor = cursor_at(where);
    return begins(cursor.at, cursor.end, text);
}

bool text_is_compound_assignment(location_t where)
{
    for (const char *spelling : {"+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>="})
        if (text_begins(where, spelling))
            return true;
    return false;
}

bool text_has_comma_after(location_t where)
{
    Cursor cursor = cursor_at(get_finish(where));
    if (!cursor.at)
        return false;
    do
        cursor.at++;
    while (cursor.at < cursor.end && ISSPACE(*cursor.at));
    return begins(cursor.at, cursor.end, ",");
}

bool text_of_declaration_has(tree declaration, const char *word)
{
    Cursor cursor = cursor_at(DECL_SOURCE_LOCATION(declaration));
    /* A slash or a quote may end a comment or a string. */
    const char *stops = TREE_CODE(declaration) == PARM_DECL ? ";{}/\",(" : ";{}/\"";
    const char *start = cursor.at;
    while (start > cursor.line && !strchr(stops, start[-1]))
        start--;
    return has_word(start, cursor.at, word);
}

bool text_of_cast_has(location_t where, const char *word)
{
    Cursor cursor = cursor_at(where);
    if (!begins(cursor.at, cursor.end, "("))
        return false;
    const char *end = cursor.at + 1;
    while (end < cursor.end && (ISIDNUM(*end) || ISSPACE(*end) || *end == '*'))
        end++;
    return begins(end, cursor.end, ")") && has_word(cursor.at, end, word);
}
