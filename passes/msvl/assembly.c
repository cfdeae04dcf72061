#include "msvl/assembly.h"

#include <string.h>

/* What the next word of a statement can be. */
typedef struct Statement {
    bool has_instruction;
    bool has_no_names;
    WordRole role;
} Statement;

static bool is_among(Name word, const char *list)
{
    return strstr(list, intern_printf(" %s ", word));
}

static bool is_prefix(Name word)
{
    return is_among(word, " lock rep repe repz repne repnz notrack bnd xacquire xrelease data16 "
                          "addr32 rex rex64 cs ds es fs gs ss vex vex3 evex LOCK REP ");
}

static Statement statement_of(Name instruction)
{
    static const struct {
        const char *directives;
        WordRole role;
    } roles[] = {
        {" .set .equ .equiv .comm .lcomm ", WORD_DEFINED},
        {" .globl .global ", WORD_GLOBAL},
        {" .weak ", WORD_WEAK},
        {" .symver ", WORD_VERSIONED},
        {" .incbin .include ", WORD_FILE},
    };
    for (int i = 0; i < COUNT_OF(roles); i++)
        if (is_among(instruction, roles[i].directives))
            return (Statement){true, false, roles[i].role};
    return (Statement){true,
                       is_among(instruction, " .section .pushsection .macro .purgem .irp .irpc "
                                             ".arch .intel_syntax .att_syntax "),
                       WORD_OPERAND};
}

/* A word includes what makes it a register, a macro's parameter or a label with a number. */
static const char *end_of_word(const char *at)
{
    while (is_letter(*at) || (*at && strchr("0123456789.%@\\", *at)))
        at += *at == '%' && at[1] == '=' ? 2 : 1;
    return at;
}

/* Passes over a comment, a string, a character, the name of an operand or else one byte. */
static const char *end_of_other(const char *at)
{
    if (*at == '#' || starts_with(at, "//"))
        return at + strcspn(at, "\n");
    if (starts_with(at, "/*"))
        return strstr(at + 2, "*/") ? strstr(at + 2, "*/") + 2 : at + strlen(at);
    if (*at == '\'' && at[1])
        return at + 2 + (at[2] == '\'');
    if (*at != '"')
        return at + 1;
    for (at++; *at && *at != '"'; at++)
        at += *at == '\\' && at[1];
    return at + !!*at;
}

static void add(AssemblyWords *words, const char *start, size_t length, WordRole role)
{
    PUSH(&permanent, *words, ((AssemblyWord){intern_bytes(start, length), start, role}));
}

/* Returns where the text goes on. */
static const char *read_word(AssemblyWords *words, Statement *statement, const char *at)
{
    const char *end = end_of_word(at), *next = end + strspn(end, " \t");
    Name word = intern_bytes(at, (size_t)(end - at));
    size_t length = strcspn(word, "@");
    bool is_name = (is_letter(*at) || *at == '.') && !strpbrk(word, "%\\");
    if (*at == '%' && *end == '[')
        return end + strcspn(end, "]");
    if (statement->has_instruction) {
        if (is_name && !statement->has_no_names && statement->role != WORD_FILE)
            add(words, at, length, statement->role);
        statement->has_no_names |= statement->role == WORD_VERSIONED;
        if (statement->role == WORD_DEFINED)
            statement->role = WORD_OPERAND;
    } else if (*next == ':' || *next == '=') {
        if (is_name)
            add(words, at, length, WORD_DEFINED);
        statement->has_instruction = *next == '=';
    } else if (*at != '%' && !is_prefix(word)) {
        *statement = statement_of(word);
        return *end == '{' ? end + strcspn(end, " \t\n}") : end; /* a suffix of one dialect */
    }
    return end;
}

AssemblyWords assembly_words(const char *text)
{
    AssemblyWords words = {0};
    Statement statement = {0};
    for (const char *at = text, *end; *at; at = end) {
        if (end_of_word(at) > at) {
            end = read_word(&words, &statement, at);
            continue;
        }
        end = end_of_other(at);
        if (*at == '"' && statement.role == WORD_FILE && end - at > 2)
            add(&words, at + 1, (size_t)(end - at - 2), WORD_FILE);
        if (*at == '\n' || *at == ';')
            statement = (Statement){0};
    }
    return words;
}
