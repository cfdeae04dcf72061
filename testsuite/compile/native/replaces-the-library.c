/* The C library sees the program's allocator and variables. */
#include <stdio.h>
#include <string.h>
#include <unistd.h>

int opterr = 0, optind = 2;
static _Alignas(16) char heap[1 << 16];
static size_t used;

void *malloc(size_t size) { void *at = heap + used; used += (size + 15) / 16 * 16; return at; }
void *calloc(size_t count, size_t size) { return malloc(count * size); }
void *realloc(void *old, size_t size) { return old ? memmove(malloc(size), old, size) : malloc(size); }
void free(void *memory) { (void)memory; }

int main(void)
{
    char *arguments[] = {"p", "-a", "-b", NULL};
    char *volatile copy = strdup("text");
    printf("%d %c\n", copy >= heap && copy < heap + sizeof heap, getopt(3, arguments, "ab"));
}
