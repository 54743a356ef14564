/* Usage: runtime_region STEP... Takes the steps in order. */
#include "work.h"

#include <htmrt/htmrt.h>
#include <htmrt/marks.h>

#include <pthread.h>
#include <stdio.h>
#include <string.h>

enum {
    LINES = 256,
    LINE_SIZE = 64
};

static volatile char buffer[LINES * LINE_SIZE];

static void million_instructions(void)
{
    work(1000000);
}

static void write_lines(void)
{
    for (int line = 0; line < LINES; line++)
        buffer[line * LINE_SIZE] = 1;
}

static void section(void)
{
    htm_begin();
    htm_end();
}

/* Prints whether a section ran as a transaction. */
static void report_speculation(void)
{
    unsigned char speculating;
    htm_begin();
    __asm__ volatile("xtest; setnz %0" : "=q"(speculating) : : "cc");
    htm_end();
    putchar('0' + speculating);
}

static void report_region(void)
{
    putchar('0' + htm_ask(HTM_QUERY_IN_REGION, 0));
}

static void *begin_region(void *unused)
{
    htm_roi_begin();
    return unused;
}

static void begin_in_other_thread(void)
{
    pthread_t thread;
    pthread_create(&thread, NULL, begin_region, NULL);
    pthread_join(thread, NULL);
}

static const struct {
    const char *name;
    void (*take)(void);
} steps[] = {
    {"begin", htm_roi_begin},       {"end", htm_roi_end},
    {"work", million_instructions}, {"write", write_lines},
    {"section", section},           {"speculating", report_speculation},
    {"measured", report_region},    {"begin-elsewhere", begin_in_other_thread},
};

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++) {
        size_t step = 0;
        while (strcmp(argv[i], steps[step].name) != 0)
            if (++step == sizeof steps / sizeof *steps)
                return 2;
        steps[step].take();
    }
    return 0;
}
