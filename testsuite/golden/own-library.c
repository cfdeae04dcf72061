/* flags: -O2 */
double floor(double x) { return x + 1; }
double ceil(double x) { return x + 2; }
int printf(const char *format, ...) { return *format; }
int sprintf(char *to, const char *format, ...) { return *to = *format; }

double calls(float narrow, double wide, char *text)
{
    printf("plain\n");
    sprintf(text, "%d", 1);
    return floor(narrow) + ceil(wide);
}
