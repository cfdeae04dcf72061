/* flags: -latomic */
/* Intrinsics, dispatch on the processor, atomic reals, and the loader's tables. */
#include <nmmintrin.h>
#include <pthread.h>
#include <stdio.h>

static inline __attribute__((always_inline)) __m128i reversed(__m128i lanes)
{
    return _mm_shuffle_epi32(lanes, 27);
}

__attribute__((target("sse4.2"))) static unsigned checksum(unsigned word)
{
    return _mm_crc32_u32(1, word);
}

static void first(int argc, char **argv)
{
    printf("first %d %d\n", argc, argv[argc] == NULL);
}

static void second(void)
{
    puts("second");
}

static void last(void)
{
    puts("last");
}

__attribute__((section(".init_array"), used)) static void (*later)(void) = second;
__attribute__((section(".init_array.00200"), used)) static void (*sooner)(int, char **) = first;
__attribute__((section(".fini_array"), used)) static void (*at_exit)(void) = last;

struct command {
    const char *name;
    void (*run)(void);
};
#define COMMAND(name)                                                                              \
    __attribute__((section("commands"), used,                                                      \
                   aligned(8))) static const struct command name##_row = {#name, name}
COMMAND(second);
COMMAND(last);
extern const struct command __start_commands[], __stop_commands[];

static void say(void *text)
{
    puts(text);
}

static void *worker(void *unused)
{
    pthread_cleanup_push(say, "cleaned up");
    pthread_exit(unused);
    pthread_cleanup_pop(0);
    return NULL;
}

int main(void)
{
    __m128i lanes = reversed(_mm_add_epi32(_mm_set_epi32(4, 3, 2, 1), _mm_set1_epi32(10)));
    printf("%d %g\n", _mm_cvtsi128_si32(lanes), _mm_cvtss_f32(_mm_sqrt_ss(_mm_set_ss(9))));
    __builtin_cpu_init();
    if (__builtin_cpu_supports("sse4.2"))
        printf("%x\n", checksum(7));
    __builtin_ia32_pause();

    _Atomic double total = 1.5;
    total += 2;
    printf("%g\n", total);

    int letters = 0;
    for (const struct command *each = __start_commands; each < __stop_commands; each++)
        letters += each->name[0] + (each->run != NULL);
    printf("%d\n", letters);

    pthread_t thread;
    return pthread_create(&thread, NULL, worker, NULL) || pthread_join(thread, NULL);
}
