/* Does the one thing that its first argument names, and shows what it was given. */
#include <htmrt/htmrt.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define THREADS  4
#define SECTIONS 200

static volatile long counter;
static pthread_barrier_t start;

static int print_lines(char **lines)
{
    for (; *lines; lines++)
        puts(*lines);
    return 0;
}

static void *count(void *argument)
{
    pthread_barrier_wait(&start);
    for (int i = 0; i < SECTIONS; i++) {
        htm_begin();
        counter++;
        htm_end();
    }
    return argument;
}

static int contend(void)
{
    pthread_t threads[THREADS];
    pthread_barrier_init(&start, NULL, THREADS);
    for (int i = 0; i < THREADS; i++)
        pthread_create(&threads[i], NULL, count, NULL);
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
    return counter != THREADS * SECTIONS;
}

/* Changes all that a process shares with the simulator. */
static int unsettle(const char *directory)
{
    umask(0777);
    closefrom(0);
    return chdir(directory) != 0;
}

__attribute__((noreturn)) static void loop_forever(void)
{
    puts("looping");
    fflush(stdout);
    for (;;)
        counter++;
}

static int deadlock(void)
{
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&mutex);
    return pthread_mutex_lock(&mutex);
}

int main(int argc, char **argv)
{
    const char *action = argc > 1 ? argv[1] : "";
    if (strcmp(action, "arguments") == 0)
        return print_lines(argv);
    if (strcmp(action, "environment") == 0)
        return print_lines(environ);
    if (strcmp(action, "contend") == 0)
        return contend();
    if (strcmp(action, "unsettle") == 0)
        return unsettle(argv[2]);
    if (strcmp(action, "loop") == 0)
        loop_forever();
    if (strcmp(action, "deadlock") == 0)
        return deadlock();
    if (strcmp(action, "crash") == 0)
        return raise(SIGSEGV);
    return strcmp(action, "exit") == 0 ? atoi(argv[2]) : 0;
}
