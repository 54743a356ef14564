/* The `main` of a program that defines `mainX`. A program with its own does not link this file. */
#include <simapi.h>

int main(int argc, char **argv, char **envp)
{
    mainX(argc, (const char **)argv, (const char **)envp);
    /* STAMP returns from inside the region, and the C library's exit is not part of its work. */
    goto_real();
    return 0;
}
