/* `new`, `delete` and exceptions in __transaction blocks. */
#include "gnu_tm.h"

#include <htmrt/htmrt.h>

#include <cstdio>
#include <exception>
#include <malloc.h>
#include <stdexcept>

bool yes = true;
long value;
long *array;
int destroyed;

/* Too large for the caches that `malloc` counts as in use. */
class Problem
{
    long words[250];

  public:
    SAFE explicit Problem(long number)
    {
        words[0] = number;
    }
    long code() const
    {
        return words[0];
    }
    SAFE ~Problem()
    {
        destroyed++;
    }
};

APART static void replace_array(bool cancels)
{
    ATOMIC
    {
        long *fresh = new long[300];
        fresh[0] = array[0] + 1;
        delete[] array;
        array = fresh;
        if (cancels)
            CANCEL;
    }
}

SAFE APART static void fail()
{
    if (yes)
        throw Problem(value);
}

APART static void throw_out()
{
    ATOMIC
    {
        value++;
        if (!yes)
            CANCEL;
        fail();
        value += 1000;
    }
}

APART static void throw_standard_exception()
{
    ATOMIC
    {
        if (!yes)
            CANCEL;
        throw std::runtime_error("from a block");
    }
}

enum When {
    NEVER,
    IN_HANDLER,
    AFTER_HANDLER
};

APART static void catch_inside(When cancels)
{
    ATOMIC
    {
        try {
            fail();
        } catch (...) {
            value += 10;
            if (cancels == IN_HANDLER)
                CANCEL;
        }
        if (cancels == AFTER_HANDLER)
            CANCEL;
    }
}

static void play(bool prints)
{
    replace_array(!yes);
    replace_array(yes);
    try {
        throw_out();
    } catch (const Problem &problem) {
        if (prints)
            std::printf("caught %ld\n", problem.code());
    }
    try {
        throw_standard_exception();
    } catch (const std::runtime_error &error) {
        if (prints)
            std::printf("caught %s\n", error.what());
    }
    for (When cancels : {NEVER, IN_HANDLER, AFTER_HANDLER})
        catch_inside(cancels);
}

int main()
{
    array = new long[300]();
    htm_roi_begin();
    play(true);
    size_t in_use = mallinfo2().uordblks;
    for (int i = 0; i < 3; i++)
        play(false);
    htm_roi_end();
    std::printf("array %ld, value %ld, destroyed %d, pending %d, leaks %d\n", array[0], value,
                destroyed, std::uncaught_exceptions() + bool(std::current_exception()),
                mallinfo2().uordblks > in_use + 1000);
}
