/* A program with a section and no region. It is also valid C99 and C++. */
#include <htmrt/htmrt.h>

int main(void)
{
    static volatile int counter;
    htm_begin();
    counter = counter + 1;
    htm_end();
    return counter == 1 ? 0 : 1;
}
