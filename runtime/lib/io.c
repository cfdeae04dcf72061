/* The parts of `output` and `input` that are more than a call of printf. */
#include "run.h"

#include <ctype.h>
#include <stdio.h>

void c2m_output_integer(c2m_widest value, int is_signed)
{
    if (is_signed && value >> (8 * sizeof value - 1)) {
        putchar('-');
        value = -value;
    }
    if (value >= 10)
        c2m_output_integer(value / 10, 0);
    putchar('0' + (int)(value % 10));
}

__attribute__((weak)) void c2m_no_input(void)
{
}

__attribute__((noreturn)) static void fail(const char *place, const char *reason)
{
    c2m_no_input();
    c2m_fail(place, reason);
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
        fail(place, "'input' finds no more input");
    return ungetc(letter, stdin);
}

long long c2m_input_integer(const char *place)
{
    unsigned long long value; /* takes a sign too, and so the values of every type */
    peek(place);
    if (scanf("%llu", &value) != 1)
        fail(place, "'input' finds no integer");
    return (long long)value;
}

long double c2m_input_real(const char *place)
{
    long double value;
    peek(place);
    if (scanf("%Lf", &value) != 1)
        fail(place, "'input' finds no number");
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
            fail(place, "'input' finds a word that is too long for the array");
        word[length++] = (char)letter;
    }
    ungetc(letter, stdin);
    word[length] = '\0';
}
