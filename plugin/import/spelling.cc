/* How the source spells an integer. GCC has made enumerators and characters into numbers, so they
   are recovered from the constant's type and from the text of its line. Only the look of the
   output depends on this: a spelling always has the constant's value. */
#include "import/importer.h"

/* A word of the current line that has a value. */
struct Spelling {
    Wide value;
    Name enumerator; /* NULL for a character or a numeral */
    bool is_character, is_case;
};

static VEC(Spelling) spellings;

/* To read a pipe again would never end. */
char_span source_text(const char *path, int line)
{
    static const char *last_path;
    static bool is_regular;
    struct stat status;
    if (path != last_path)
        is_regular = (last_path = path) && stat(path, &status) == 0 && S_ISREG(status.st_mode);
    return is_regular && line > 0 ? source_line(path, line) : char_span(NULL, 0);
}

static void note_word(const char *word, size_t length, bool is_case)
{
    if (ISDIGIT(*word)) {
        PUSH(&permanent, spellings, (Spelling{strtoll(word, NULL, 0), NULL, false, false}));
        return;
    }
    tree name = maybe_get_identifier(arena_copy(&scratch, word, length));
    tree meaning = name ? identifier_global_value(name) : NULL_TREE;
    if (meaning && TREE_CODE(meaning) == CONST_DECL && tree_fits_shwi_p(DECL_INITIAL(meaning)))
        PUSH(&permanent, spellings,
             (Spelling{tree_to_shwi(DECL_INITIAL(meaning)), name_of(meaning), false, is_case}));
}

/* Returns its end. */
static const char *note_quoted(const char *start)
{
    static const char letters[] = "bfnrt\\'\"", bytes[] = "\b\f\n\r\t\\'\"";
    const char *end = start + 1;
    for (; *end && *end != *start; end++)
        end += *end == '\\' && end[1];
    const char *escape = end == start + 3 && start[1] == '\\' ? strchr(letters, start[2]) : NULL;
    if (*start == '\'' && (escape || (end == start + 2 && ISPRINT(start[1]))))
        PUSH(&permanent, spellings,
             (Spelling{escape ? bytes[escape - letters] : start[1], NULL, true, false}));
    return end + (*end != 0);
}

static void read_line(void)
{
    enum { LONGEST = 500 };
    static location_t last_location;
    static expanded_location last;
    if (importer.location == last_location)
        return;
    expanded_location now = expand_location(last_location = importer.location);
    if (now.line == last.line && now.file == last.file)
        return;
    last = now;
    spellings.count = 0;
    char_span line = source_text(now.file, now.line);
    if (!line || line.length() > LONGEST || /* a size could pass for an enumerator */
        memmem(line.get_buffer(), line.length(), "sizeof", strlen("sizeof")))
        return;
    bool is_case = false;
    for (const char *at = arena_copy(&scratch, line.get_buffer(), line.length()), *end;
         *at && !starts_with(at, "//"); at = end) {
        for (end = at; ISIDNUM(*end);)
            end++;
        if (starts_with(at, "/*")) {
            end = strstr(at + 2, "*/") ? strstr(at + 2, "*/") : strchr(at, '\0');
            continue;
        }
        if (end == at) {
            end = *at == '"' || *at == '\'' ? note_quoted(at) : at + 1;
            continue;
        }
        note_word(at, (size_t)(end - at), is_case);
        is_case = end - at == 4 && starts_with(at, "case");
    }
}

/* NULL also where the line has the number itself. GCC makes many a 0 and 1 of its own. */
static const Spelling *in_line(Wide value)
{
    if (!importer.function)
        return NULL;
    read_line();
    const Spelling *found = NULL;
    for (int i = 0; i < spellings.count; i++) {
        const Spelling *each = &spellings.items[i];
        if (each->value != value)
            continue;
        if (!each->enumerator && !each->is_character)
            return NULL;
        if (!found && (value > 1 || each->is_case))
            found = each;
    }
    return found;
}

static Name in_type(Wide value, tree type)
{
    if (TREE_CODE(type) != ENUMERAL_TYPE)
        return NULL;
    for (tree each = TYPE_VALUES(TYPE_MAIN_VARIANT(type)); each; each = TREE_CHAIN(each)) {
        tree own = TREE_VALUE(each);
        own = TREE_CODE(own) == CONST_DECL ? DECL_INITIAL(own) : own;
        if (tree_fits_shwi_p(own) && tree_to_shwi(own) == value)
            return intern(IDENTIFIER_POINTER(TREE_PURPOSE(each)));
    }
    return NULL;
}

Expr *with_spelling(Expr *constant, tree type)
{
    if (constant->kind != E_INTEGER || !type_is_integer(constant->type))
        return constant;
    Wide value = constant->integer;
    const Spelling *spelling = in_line(value);
    Name enumerator = spelling ? spelling->enumerator : in_type(value, type);
    if (!spelling && !enumerator)
        return constant;
    Expr *spelled = ir_integer(constant->type, value);
    spelled->meaning = enumerator;
    spelled->is_character = !enumerator;
    return spelled;
}

Expr *import_comparison(tree comparison, Expr *left, Expr *right)
{
    tree_code code = TREE_CODE(comparison);
    tree first = TREE_OPERAND(comparison, 0);
    while (CONVERT_EXPR_P(first))
        first = TREE_OPERAND(first, 0);
    /* GCC has made c>='a' into c>96. */
    if ((code == GT_EXPR || code == LE_EXPR) && right->kind == E_INTEGER &&
        type_is_integer(right->type) && type_size(right->type) <= 8 && !in_line(right->integer)) {
        Expr *next = ir_integer(right->type, right->integer + 1);
        if (next->integer > right->integer && in_line(next->integer)) {
            code = code == GT_EXPR ? GE_EXPR : LT_EXPR;
            right = next;
        }
    }
    return import_binary(code, TREE_TYPE(comparison), left, with_spelling(right, TREE_TYPE(first)));
}
