/* __transaction blocks in C. Each scenario runs a few times, since a first try meets page faults.
 */
#include "elide/guests/gnu_tm.h"
#include "elide/guests/threads.h"

#include <malloc.h>

#define ROUNDS 4

/* Not static, so that the compiler cannot know them. */
bool yes = true;
struct data {
    char byte;
    short half;
    int word;
    long wide;
    float single;
    double real;
    long double extended;
    char text[100];
} data, other;

APART static void change_everything(bool cancels)
{
    ATOMIC
    {
        data.byte++;
        data.half++;
        data.word++;
        data.wide++;
        data.single++;
        data.real++;
        data.extended++;
        memset(data.text, data.byte, sizeof data.text);
        other = data;
        if (cancels)
            CANCEL;
    }
}

static void expect_all(const struct data *all, int value)
{
    expect(all->byte == value && all->half == value && all->word == value && all->wide == value);
    expect(all->single == value && all->real == value && all->extended == value);
    expect(all->text[0] == value && all->text[99] == value);
}

static void cancel(void)
{
    for (int i = 1; i <= ROUNDS; i++) {
        change_everything(!yes);
        change_everything(yes);
        expect_all(&data, i);
        expect_all(&other, i);
    }
}

SAFE APART static void cancel_inner(void)
{
    ATOMIC
    {
        data.wide += 100;
        if (yes)
            CANCEL;
    }
}

APART static void nest(bool cancels)
{
    ATOMIC
    {
        data.wide++;
        cancel_inner();
        ATOMIC
        {
            data.wide += 10;
            if (!yes)
                CANCEL;
        }
        if (cancels)
            CANCEL;
    }
}

APART static void nest_in_block_that_never_cancels(void)
{
    ATOMIC
    {
        data.wide++;
        cancel_inner();
        ATOMIC
        {
            data.wide += 1000;
            if (yes)
                CANCEL;
        }
    }
}

static void cancel_nested(void)
{
    for (int i = 1; i <= ROUNDS; i++) {
        nest(!yes);
        nest(yes);
        nest_in_block_that_never_cancels();
        expect_equal(data.wide, 12 * i);
    }
}

MAY_CANCEL_OUTER APART static void give_up(void)
{
    ATOMIC
    {
        data.word++;
        if (yes)
            CANCEL_OUTER;
    }
}

APART static void call_one_that_gives_up(void)
{
    ATOMIC_OUTER
    {
        data.wide++;
        give_up();
        data.half++;
    }
}

static void cancel_outer(void)
{
    for (int i = 0; i < ROUNDS; i++)
        call_one_that_gives_up();
    expect_all(&data, 0);
}

SAFE APART static void fill(long *values, int count)
{
    for (int i = 0; i < count; i++)
        values[i] = i + data.wide;
}

SAFE APART static long use_stack(void)
{
    long values[200];
    fill(values, 200);
    return values[data.word];
}

APART static long change_locals(void)
{
    long values[4] = {7, 7, 7, 7};
    ATOMIC
    {
        fill(values, 4);
        data.wide = use_stack();
        if (yes)
            CANCEL;
    }
    return values[0] + values[3];
}

static void cancel_on_the_stack(void)
{
    for (int i = 0; i < ROUNDS; i++)
        expect_equal(change_locals(), 14);
}

long *block;

APART static void replace_block(bool cancels)
{
    ATOMIC
    {
        long *fresh = malloc(2000); /* too large for the caches that count as in use */
        fresh[0] = block[0] + 1;
        free(block);
        block = fresh;
        if (cancels)
            CANCEL;
    }
}

static void allocation(void)
{
    block = calloc(1, 2000);
    replace_block(yes);
    size_t in_use = mallinfo2().uordblks;
    for (int i = 1; i <= ROUNDS; i++) {
        replace_block(!yes);
        replace_block(yes);
        expect_equal(block[0], i);
    }
    expect_between(mallinfo2().uordblks, in_use - 1000, in_use + 1000);
}

SAFE static void increment(void)
{
    data.wide++;
}

SAFE void (*safe_pointer)(void) = increment;
pid_t (*unsafe_pointer)(void) = getppid;

APART static void call_through_pointers(void)
{
    RELAXED
    {
        safe_pointer();
        data.word += unsafe_pointer() > 0;
        ATOMIC
        {
            safe_pointer();
            if (yes)
                CANCEL;
        }
    }
}

static void pointers_and_system_calls(void)
{
    for (int i = 0; i < ROUNDS; i++)
        call_through_pointers();
    expect_equal(data.wide, ROUNDS);
    expect_equal(data.word, ROUNDS);
}

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static struct line under_mutex;
long balances[4][8] = {{3}, {3}, {3}, {3}}, moves;

APART static void move(int from, int to)
{
    ATOMIC
    {
        balances[to][0] += 2;
        balances[from][0] -= 2;
        if (balances[from][0] < 0)
            CANCEL;
    }
}

APART static void count_move(void)
{
    ATOMIC
    {
        moves++;
    }
}

static void *trade(void *number)
{
    for (int i = 0; i < 40; i++) {
        bool locks = i % 4 == 0;
        if (locks)
            OK(pthread_mutex_lock(&mutex));
        move(i / 3 % 4, (i + (intptr_t)number) % 4);
        if (locks) {
            under_mutex.value++;
            OK(pthread_mutex_unlock(&mutex));
        }
        count_move();
    }
    return NULL;
}

static void contention(void)
{
    on_four_threads(trade);
    for (int i = 0; i < 4; i++)
        expect_between(balances[i][0], 1, 9);
    expect_equal(balances[0][0] + balances[1][0] + balances[2][0] + balances[3][0], 12);
    expect_equal(moves, 160);
    expect_equal(under_mutex.value, 40);
}

SCENARIOS(SCENARIO(cancel), SCENARIO(cancel_nested), SCENARIO(cancel_outer),
          SCENARIO(cancel_on_the_stack), SCENARIO(allocation), SCENARIO(pointers_and_system_calls),
          SCENARIO(contention))
