/* Prints what a program is given at its start. It is linked in each of the usual ways. */
#include <stdio.h>
#include <string.h>
#include <sys/auxv.h>

static _Thread_local int initialised = 42;
static volatile char zeroed[10000];

extern char _start[];

int main(int argc, char **argv)
{
    int sum = initialised;
    for (size_t i = 0; i < sizeof zeroed; i++)
        sum += zeroed[i];
    if (getauxval(AT_ENTRY) != (unsigned long)_start || getauxval(AT_PAGESZ) != 4096)
        return 1;

    printf("%s, %s:", getauxval(AT_BASE) ? "dynamic" : "static",
           getauxval(AT_ENTRY) >> 32 ? "moved" : "fixed");
    for (int i = 0; i < argc; i++)
        printf(" [%s]", basename(argv[i]));
    return sum;
}
