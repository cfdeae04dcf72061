/* Wide, complex and vector arithmetic, and the built-in functions that compute. */
#include <complex.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

typedef int ints __attribute__((vector_size(16)));
typedef float floats __attribute__((vector_size(16)));

static unsigned rotate(unsigned x, int n) { return x << n | x >> (32 - n); }
static double complex square(double complex z) { return z * z; }
static ints twice(ints v) { return v + v; }

int main(int argc, char **argv)
{
    unsigned __int128 wide = ((unsigned __int128)0x123456789abcdef0 << 64 | 5) * (argc + 2);
    __int128 negative = -(__int128)wide / 7;
    long double third = 1.0L / (argc + 2);
    printf("%llx %llx %lld %La\n", (unsigned long long)(wide >> 64), (unsigned long long)wide,
           (long long)(negative >> 70), third + 0.1L);

    double complex z = square(argc + 2.0 * I) / (1 - I);
    float complex narrow = conj(z);
    _Complex int whole = (7 + 3i) * (argc + 1i) / (2 + 1i);
    __imag__ z += 1;
    printf("%g %g %g %g %d %d %d\n", creal(z), cimag(z), cimagf(narrow), cabs(z), __real__ whole,
           __imag__ whole, z == narrow);

    ints v = {1, -2, 3, argc}, mask = twice(v) > 2, mixed = __builtin_shuffle(v, (ints){3, 2, 1, 0});
    floats f = __builtin_convertvector(v << 1, floats) * 0.5f;
    v[2] = -v[1];
    printf("%d %d %d %g %d\n", mask[0], mask[2], mixed[1], f[1], v[2]);

    double zero = argc - 1, none = zero / zero, endless = -1 / zero;
    printf("%d %d %d %d %d %d %d\n", isnan(none) != 0, isinf(endless), isfinite(zero), signbit(-zero) != 0,
           fpclassify(1e-310 + zero), isless(none, 1), isunordered(zero, none));
    printf("%d %d %g\n", !(none < 1), !(none >= 1), fabs(-zero));

    int sum;
    unsigned char product;
    int overflows = __builtin_add_overflow(INT_MAX, argc, &sum) + 2 * __builtin_mul_overflow(argc, 255, &product);
    printf("%d %d %d %d\n", overflows, sum, product, __builtin_sub_overflow_p(0, argc, 0u));
    unsigned bits = 0xf0u * argc;
    printf("%d %d %d %d %d %x %x\n", __builtin_clz(bits), __builtin_ctzll(bits), __builtin_popcount(bits),
           __builtin_parity(bits + 1), __builtin_ffs(bits), __builtin_bswap32(bits), rotate(bits, 28));
    signed char tiny = -128 * argc;
    printf("%d %d %u %ld\n", abs(tiny), (signed char)(tiny - 1), (unsigned)tiny / 2, __builtin_expect(tiny, 0));
    return argc > 1 ? __builtin_constant_p(argv) : 0;
}
