/* With LIBRARY defined, a shared library that has a section. Without, a program that calls it from
 * inside its own. If the two had separate runtimes, the section would count twice. */
#include <htmrt/htmrt.h>

void library_section(void);

#ifdef LIBRARY
void library_section(void)
{
    htm_begin();
    htm_end();
}
#else
int main(void)
{
    htm_begin();
    library_section();
    htm_end();
    return 0;
}
#endif
