/* Every kind of initialiser, static and automatic. Each object is printed byte by byte. */
#include <stdio.h>
#include <wchar.h>

struct item { char name[4]; short code; unsigned a : 4, b : 9; int (*act)(const char *); };
union either { long whole; char text[3]; struct { char c; short s; } parts; };
struct tail { int count; char text[]; };
struct ring { struct ring *next; int *cell; };

int sparse[1000] = {[3] = 1, [500 ... 502] = 2, [999] = 3};
int cube[2][2][3] = {[1][0] = {1, 2}, [0][1][2] = 9};
char exact[3] = "abc", roomy[8] = "a\0b", odd[] = "\1\377\\";
wchar_t wide[] = L"w\u20ac";
struct item items[3] = {{"one", 1, 15, 300}, [2] = {.b = 7, .name = "four"}};
union either eithers[] = {{1}, {.text = "ab"}, {.parts.s = 5}};
struct tail tail = {2, "flexible"};
struct ring ring = {&ring, &sparse[500]};
int *literal = (int[]){4, 5, 6};
int (*speak)(const char *) = puts, (*speakers[2])(const char *) = {0, puts};
double reals[] = {-0.0, 1e-310, 1.0 / 0.0, __builtin_nan("0x12"), 0.1f};
long long integers[] = {-9223372036854775807LL - 1, 4294967296, -4294967297, 2147483648};

static void dump(const void *object, size_t size)
{
    unsigned hash = 0;
    for (size_t i = 0; i < size; i++)
        hash = hash * 31 + ((const unsigned char *)object)[i];
    printf("%zu %08x\n", size, hash);
}
#define DUMP(object) dump(&object, sizeof object)

static void automatic(int n)
{
    int full[3] = {n, 2, 3};
    char text[] = "text";
    int partial[40] = {[7] = n, n + 1};
    char padded[12] = "pad", cut[2] = "ab", bytes[] = "\2\3";
    short grid[2][2] = {{1}, {n, 4}};
    struct item item = {.code = n, .b = n};
    DUMP(full), DUMP(text), DUMP(partial), DUMP(padded), DUMP(cut), DUMP(bytes), DUMP(grid);
    printf("%d %d %d %d\n", item.name[3], item.code, item.a, item.b);
    partial[0] = padded[9] = 1;
    for (int i = 0; i < 2; i++) {
        int *fresh = (int[2]){i};
        printf("%d %d\n", fresh[0], fresh[1]++);
    }
}

int main(void)
{
    static int *own = &cube[1][0][1];
    DUMP(sparse), DUMP(cube), DUMP(exact), DUMP(roomy), DUMP(odd), DUMP(wide), DUMP(items);
    DUMP(eithers), DUMP(reals), DUMP(integers);
    printf("%d %d %d %zu\n", *ring.next->cell, literal[2], *own, wcslen(L"wide"));
    speak(tail.text);
    speakers[1]("\033 \200");
    automatic(5);
    automatic(6);
    return 0;
}
