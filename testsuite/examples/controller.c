/* A boiler whose heater and pump share a supply: the heater may run in the even periods, and the
   pump in the odd ones. Frost protection ignores that; -DFIXED makes it wait for its turn. */
#include <stdio.h>

enum { PERIODS = 40, FROST = 5, TARGET = 20 };

static int temperature = 22;

static void heat(int degrees)
{
    temperature += degrees;
}

static void pump(void)
{
    temperature -= 1;
}

/* Stands for the timer and the plant, where a window opens in the 25th period. */
static void wait_for_tick(void)
{
    static int now;
    if (++now == 25)
        temperature -= 18;
}

static void control(int period)
{
    int is_heaters_turn = period % 2 == 0;
    if (temperature < FROST) {
#ifdef FIXED
        if (is_heaters_turn)
#endif
            heat(6);
    } else if (!is_heaters_turn) {
        pump();
    } else if (temperature < TARGET) {
        heat(2);
    }
}

int main(void)
{
    for (int period = 0; period < PERIODS; period++) {
        control(period);
        wait_for_tick();
    }
    printf("%d degrees\n", temperature);
    return 0;
}
