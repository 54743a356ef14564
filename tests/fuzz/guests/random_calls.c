/* `random_calls SEED` makes system calls with random arguments, in a new folder.
 *
 * It can touch nothing else: it closes what it inherits, and its paths are relative constants. To
 * keep that true it must stay in control of itself, so every pointer that the kernel might write
 * through, and every range whose mapping might change, lies far from the program and its stacks. */
#include "fuzz/guests/call_table.h"
#include "fuzz/guests/tally.h"
#include "fuzz/pick.h"

#include <fcntl.h>
#include <malloc.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/utsname.h>
#include <unistd.h>

/* A timer reads its signal from half a word. No half of these addresses is the number of one. */
#define BUFFERS    UINT64_C(0x100010000000) /* a page for each worker, with a hole after it */
#define PLAYGROUND UINT64_C(0x200010000000)

#define PLAYGROUND_PAGES 32
#define RECORD_WORDS     48
#define MAX_WORKERS      200
#define LAST_HANDLED     8
#define UNSENT_SIGNAL    SIGPWR
#define LAST_ERRNO       133

static const uint64_t unmappable[] = {0, 0x800, UINT64_C(1) << 47, UINT64_C(1) << 63, -PAGE_BYTES};
static const uint64_t edges[] = {24,        64,         128,       4096,      1000000,
                                 INT32_MAX, UINT32_MAX, INT64_MAX, INT64_MIN, -UINT64_C(1)};

static struct tally *tally;
static uint64_t first_break;
static char long_name[2 * PAGE_BYTES];

struct worker {
    struct random random;
    uint64_t *buffer;
};

static uint64_t any_small(struct random *random)
{
    return random_below(random, one_in(random, 2) ? 4 : LAST_HANDLED + 1);
}

static uint64_t any_number(struct random *random)
{
    if (one_in(random, 4))
        return PICK(random, edges);
    if (one_in(random, 4))
        return (UINT64_C(1) << random_below(random, 32)) | any_small(random);
    return random_below(random, 26) - 2;
}

static uint64_t any_resource(struct random *random)
{
    uint64_t number = any_number(random);
    return (uint32_t)number == RLIMIT_CPU ? RLIMIT_CORE : number;
}

static uint64_t any_pages(struct random *random)
{
    if (one_in(random, 8))
        return unmappable[2 + random_below(random, COUNT_OF(unmappable) - 2)];
    return PLAYGROUND + random_below(random, PLAYGROUND_PAGES) * PAGE_BYTES + one_in(random, 16);
}

static uint64_t any_data(struct worker *worker)
{
    struct random *random = &worker->random;
    if (one_in(random, 6))
        return PICK(random, unmappable);
    if (one_in(random, 2))
        return (uintptr_t)worker->buffer;
    return PLAYGROUND + random_below(random, PLAYGROUND_PAGES) * PAGE_BYTES - 4 * any_small(random);
}

static uint64_t any_length(struct random *random)
{
    if (one_in(random, 8))
        return PICK(random, unmappable) - one_in(random, 2);
    return one_in(random, 3) ? random_below(random, 300) : any_small(random) * PAGE_BYTES;
}

/* Each is filled just before its call, so that it holds no pointer that the kernel put there. */
static uint64_t any_record(struct worker *worker, int index)
{
    struct random *random = &worker->random;
    if (one_in(random, 8))
        return PICK(random, unmappable);

    /* The last ends at the hole. */
    uint64_t *words = worker->buffer + PAGE_BYTES / sizeof *words - (index + 1) * RECORD_WORDS;
    bool calm = one_in(random, 2), pairs = one_in(random, 3);
    for (int i = 0; i < RECORD_WORDS; i++) {
        if (pairs ? i % 2 == 0 : !calm && one_in(random, 4))
            words[i] = any_data(worker);
        else if (!calm && one_in(random, 4))
            words[i] = PICK(random, edges);
        else
            words[i] = one_in(random, 3) ? 0 : any_small(random);
    }
    return (uintptr_t)words;
}

static uint64_t any_path(struct random *random)
{
    static const char *const names[] = {
        "a",    "a",      "b",  "b",       "d",
        "d",    "d/a",    "a/", ".",       "d/./",
        "d//d", "user.x", "",   long_name, &long_name[sizeof long_name - 300]};
    return one_in(random, 10) ? PICK(random, unmappable) : (uintptr_t)PICK(random, names);
}

static uint64_t some_of(struct random *random, const int *flags, size_t count)
{
    uint64_t chosen = 0;
    for (size_t i = 0; i < count; i++)
        chosen |= one_in(random, 5) ? flags[i] : 0;
    return chosen;
}

#define SOME_OF(random, ...)                                                                       \
    some_of(random, (const int[]){__VA_ARGS__}, COUNT_OF(((const int[]){__VA_ARGS__})))
#define ONE_OF(random, ...) PICK(random, ((const int64_t[]){__VA_ARGS__}))

static uint64_t any_argument(struct worker *worker, enum argument kind, int index)
{
    struct random *random = &worker->random;
    switch (kind) {
    case NUMBER:
        return any_number(random);
    case SMALL:
        return any_small(random);
    case DESCRIPTOR:
        return one_in(random, 4) ? (uint64_t)ONE_OF(random, AT_FDCWD, AT_FDCWD, -1, 1023, INT32_MAX)
                                 : random_below(random, 12);
    case PATH:
        return any_path(random);
    case NO_PATH:
        return (uintptr_t) "missing";
    case RECORD:
        return any_record(worker, index);
    case DATA:
        return any_data(worker);
    case PAGES:
        return any_pages(random);
    case LENGTH:
        return any_length(random);
    case BREAK:
        return one_in(random, 4) ? PICK(random, unmappable)
                                 : first_break + random_below(random, 16 * PAGE_BYTES);
    case OWN_ID:
        return ONE_OF(random, getpid(), gettid(), getpid() + 1, INT32_MAX);
    case HANDLED:
        return one_in(random, 8) ? (uint64_t)ONE_OF(random, -1, 64, 65) : any_small(random);
    case UNSENT:
        return ONE_OF(random, UNSENT_SIGNAL, UNSENT_SIGNAL, SIGKILL, 0, 65, -1);
    case SET_SIZE:
        return one_in(random, 8) ? any_number(random) : sizeof(uint64_t);
    case RESOURCE:
        return any_resource(random);
    case OPEN_FLAGS:
        return SOME_OF(random, O_RDWR, O_RDWR, O_WRONLY, O_CREAT, O_CREAT, O_EXCL, O_TRUNC,
                       O_APPEND, O_NONBLOCK, O_NOFOLLOW, O_CLOEXEC) |
               (one_in(random, 4) ? SOME_OF(random, O_PATH, O_DIRECTORY, O_TMPFILE, O_ASYNC) : 0);
    case AT_FLAGS:
        return SOME_OF(random, AT_EMPTY_PATH, AT_SYMLINK_NOFOLLOW, AT_SYMLINK_FOLLOW, AT_REMOVEDIR);
    case MAP_FLAGS:
        return ONE_OF(random, MAP_PRIVATE, MAP_SHARED, MAP_PRIVATE | MAP_FIXED,
                      MAP_SHARED | MAP_FIXED, 0) |
               SOME_OF(random, MAP_ANONYMOUS, MAP_ANONYMOUS, MAP_POPULATE, MAP_FIXED_NOREPLACE,
                       MAP_32BIT);
    case FCNTL_COMMAND:
        return one_in(random, 2) ? random_below(random, 12)
                                 : (uint64_t)ONE_OF(random, F_OFD_SETLKW, F_OFD_GETLK, F_GETPIPE_SZ,
                                                    F_ADD_SEALS, F_DUPFD_CLOEXEC);
    case IOCTL_REQUEST:
        return ONE_OF(random, FIONREAD, FIONBIO, FIOCLEX, TCGETS, TCFLSH, TIOCOUTQ, TIOCGPGRP, 0);
    case UNIX_FAMILY:
        return AF_UNIX;
    case CONNECTED_TYPE:
        return ONE_OF(random, SOCK_STREAM, SOCK_SEQPACKET) | SOME_OF(random, SOCK_NONBLOCK);
    case ZERO:
        break;
    }
    return 0;
}

/* It does not set errno, since a worker may have moved its thread-local storage. */
static long bare_call(long number, const uint64_t arguments[6])
{
    register uint64_t fourth __asm__("r10") = arguments[3];
    register uint64_t fifth __asm__("r8") = arguments[4];
    register uint64_t sixth __asm__("r9") = arguments[5];
    __asm__ volatile("syscall"
                     : "+a"(number)
                     : "D"(arguments[0]), "S"(arguments[1]), "d"(arguments[2]), "r"(fourth),
                       "r"(fifth), "r"(sixth)
                     : "rcx", "r11", "memory");
    return number;
}

static void *work(void *argument)
{
    struct worker *worker = argument;
    uint64_t arguments[6] = {0};

    pthread_sigmask(SIG_SETMASK, &(sigset_t){0}, NULL);
    while (tally->calls++ < CALLS_PER_RUN && !one_in(&worker->random, 200)) {
        const struct call_shape *shape =
            &call_shapes[random_below(&worker->random, call_shape_count)];
        for (int i = 0; i < 6; i++)
            arguments[i] = any_argument(worker, shape->arguments[i], i);
        tally->last_number = shape->number;
        long result = bare_call(shape->number, arguments);
        tally->successes += result >= 0;
        tally->impossible_results += result < -LAST_ERRNO && shape->number != SYS_lseek;
    }
    bare_call(SYS_exit, arguments);
    return NULL;
}

static void do_nothing(int signal UNUSED)
{
}

static void *map_at(uint64_t address, uint64_t length)
{
    return mmap((void *)address, length, PROT_READ | PROT_WRITE,
                MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0);
}

static bool shut_itself_in(void)
{
    struct utsname host;
    if (uname(&host) != 0 || strcmp(host.nodename, "htmsim") != 0)
        return false; /* on a real kernel, the id after its own would be another process */

    int file = open(TALLY_FILE, O_RDWR | O_CREAT | O_TRUNC, 0600);
    if (ftruncate(file, sizeof *tally) != 0)
        return false;
    tally = mmap(NULL, sizeof *tally, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    return mkdir(PLAY_FOLDER, 0700) == 0 && chdir(PLAY_FOLDER) == 0 &&
           close_range(0, UINT32_MAX, 0) == 0;
}

static void prepare(void)
{
    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_SETMASK, &all, NULL);
    for (int signal = 1; signal < NSIG; signal++)
        if (signal != SIGSEGV)
            sigaction(signal, &(struct sigaction){.sa_handler = do_nothing}, NULL);
    mallopt(M_MMAP_THRESHOLD, 0); /* so that the C library has no more use for the break */
    first_break = (uintptr_t)sbrk(0);
    memset(long_name, 'x', sizeof long_name - 1);
    map_at(PLAYGROUND, PLAYGROUND_PAGES * PAGE_BYTES);
}

static bool start_worker(struct worker *worker, uint64_t seed, int index)
{
    const size_t stack_bytes = 16 * PAGE_BYTES;
    pthread_attr_t attributes;
    pthread_t thread;

    worker->random = random_stream(seed, index);
    worker->buffer = map_at(BUFFERS + 2 * PAGE_BYTES * index, PAGE_BYTES);
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, stack_bytes);
    return pthread_create(&thread, &attributes, work, worker) == 0;
}

/* When every worker is stuck in a call, this interrupts them and adds another. */
int main(int argc, char **argv)
{
    static struct worker workers[MAX_WORKERS];
    if (argc != 2 || !shut_itself_in())
        return 2;
    prepare();

    for (int count = 0; count < MAX_WORKERS && tally->calls < CALLS_PER_RUN; count++) {
        for (int older = 1; older <= count; older++)
            tgkill(getpid(), getpid() + older, SIGUSR1);
        if (!start_worker(&workers[count], strtoull(argv[1], NULL, 0), count))
            break;
        for (unsigned before = tally->calls - 1; before != tally->calls; usleep(200))
            before = tally->calls;
    }
    _exit(0);
}
