/* Inline assembly with each kind of operand, and assembly at file scope. */
#include <stdio.h>

typedef int Lanes __attribute__((vector_size(16)));
struct flags {
    unsigned low : 3, high : 9;
};

__asm__(".pushsection .text\n"
        "tripled: leal (%rdi,%rdi,2), %eax\n"
        "ret\n"
        ".popsection");
int tripled(int);

__attribute__((used)) static int named_only_in_assembly = 41;

static int is_odd(int number)
{
    __asm__ goto("testl $1, %0; jnz %l[odd]" : : "r"(number) : "cc" : odd);
    return 0;
odd:
    return 1;
}

static long through_r10(long value)
{
    register long in __asm__("r10") = value;
    register long out __asm__("r11");
    __asm__("leaq 1(%%r10), %%r11" : "=r"(out) : "r"(in));
    return out;
}

int main(void)
{
    int counts[3] = {1, 2, 3}, at = 0, sum = 5, read;
    __asm__("addl %[more], %[sum]" : [sum] "+r"(sum) : [more] "i"(-7));
    __asm__ volatile("lock; incl %0" : "+m"(counts[at++]));
    __asm__("movl %1, %0" : "=r"(counts[++at]) : "m"(sum));
    __asm__ volatile("movl named_only_in_assembly(%%rip), %0" : "=r"(read));
    printf("%d %d %d %d %d\n", sum, counts[0], counts[2], at, read);

    __asm__("addl %2, %0" : "=r"(sum) : "%0"(sum), "r"(at));
    unsigned short half = 0x1234;
    unsigned long whole = 0x1234;
    __asm__("ror $8, %0" : "+r"(half));
    __asm__("ror $8, %0" : "+r"(whole));
    _Bool is_less;
    __asm__("cmpl %2, %1" : "=@ccl"(is_less) : "r"(sum), "r"(0));
    struct flags flags = {1, 0};
    __asm__("mov $300, %k0" : "=r"(flags.high));
    printf("%x %lx %d %d %d\n", half, whole, is_less, flags.low, flags.high);

    double root;
    Lanes lanes = {1, 2, 3, 4};
    __asm__("sqrtsd %1, %0" : "=x"(root) : "x"(6.25));
    __asm__("paddd %0, %0" : "+x"(lanes));
    printf("%g %d %d %d %d %ld\n", root, lanes[3], tripled(4), is_odd(3), is_odd(8),
           through_r10(9));
    return 0;
}
