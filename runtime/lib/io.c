/* The parts of `output` and `input` that are more than a call of printf. */
#include "run.h"

#include <ctype.h>
#include <stdio.h>

void c2m_output_integer(unsigned __int128 value, int is_signed)
{
    if (is_signed && (__int128)value < 0) {
        putchar('-');
        value = -value;
    }
    if (value >= 10)
        c2m_output_integer(value / 10, 0);
    putchar('0' + (int)(value % 10));
}

/* Shows a prompt that is still buffered, and returns the first character that is not blank. */
static int peek(const char *place)
{
    fflush(stdout);
    int letter;
    do
        letter = getchar();
    while (isspace(letter));
    if (letter == EOF)
        c2m_fail(place, "'input' finds no more input");
    return ungetc(letter, stdin);
}

long c2m_input_integer(const char *place)
{
    unsigned long value; /* takes a sign too, and so the values of every type */
    peek(place);
    if (scanf("%lu", &value) != 1)
        c2m_fail(place, "'input' finds no integer");
    return (long)value;
}

long double c2m_input_real(const char *place)
{
    long double value;
    peek(place);
    if (scanf("%Lf", &value) != 1)
        c2m_fail(place, "'input' finds no number");
    return value;
}

char c2m_input_character(const char *place)
{
    peek(place);
    return (char)getchar();
}

void c2m_input_word(char *word, size_t size, const char *place)
{
    peek(place);
    size_t length = 0;
    int letter;
    while ((letter = getchar()) != EOF && !isspace(letter)) {
        if (length + 1 >= size)
            c2m_fail(place, "'input' finds a word that is too long for the array");
        word[length++] = (char)letter;
    }
    ungetc(letter, stdin);
    word[length] = '\0';
}
