/* Enters the measured region once for each argument. */
#include <htmrt/htmrt.h>
#include <stdio.h>

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++) {
        htm_roi_begin();
        puts(argv[i]);
        htm_roi_end();
    }
    return 0;
}
