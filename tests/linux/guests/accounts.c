/* Threads move money between accounts, and know nothing of htmsim or RTM. It is built twice: with a
 * pthread mutex, and with GCC's transactions. */
#include <pthread.h>
#include <stdio.h>

#define THREADS   4
#define ACCOUNTS  64
#define TRANSFERS 1000

static struct {
    _Alignas(64) long balance;
} accounts[ACCOUNTS];

static void move(unsigned from, unsigned to, long amount)
{
    accounts[from].balance -= amount;
    accounts[to].balance += amount;
}

/* Beginning a transaction is like `setjmp`, so it is kept away from the caller's variables. */
__attribute__((noinline)) static void transfer(unsigned from, unsigned to, long amount)
{
#ifdef WITH_GNU_TM
    __transaction_atomic
    {
        move(from, to, amount);
    }
#else
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&mutex);
    move(from, to, amount);
    pthread_mutex_unlock(&mutex);
#endif
}

static void *work(void *argument)
{
    unsigned state = (unsigned)(size_t)argument;
    for (int i = 0; i < TRANSFERS; i++) {
        state = state * 1664525 + 1013904223;
        transfer((state >> 8) % ACCOUNTS, (state >> 20) % ACCOUNTS, i);
    }
    return NULL;
}

int main(void)
{
    pthread_t threads[THREADS];
    for (size_t i = 0; i < THREADS; i++)
        if (pthread_create(&threads[i], NULL, work, (void *)i) != 0)
            return 1;
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
    for (int i = 0; i < ACCOUNTS; i++)
        printf("%ld\n", accounts[i].balance);
    return 0;
}
