/* What holds only under the simulator: its own machine and clock, and the wall around it. */
#include "linux/guests/calls.h"

#include <inttypes.h>
#include <sched.h>
#include <sys/random.h>
#include <sys/resource.h>
#include <sys/sysinfo.h>

/* ---- With 3 cores at 1000 MHz, and 64 MiB ---- */

static void the_machine_is_the_simulated_one(void)
{
    cpu_set_t set;
    expect_equal(sched_getaffinity(0, sizeof set, &set), 0);
    expect_equal(CPU_COUNT(&set), 3);
    expect_equal(get_nprocs_conf(), 3);
    expect_equal(get_phys_pages() * PAGE, 64 << 20);
    expect(strstr(text_of("/proc/cpuinfo"), "processor\t: 2\n"));
    expect(strstr(text_of("/proc/cpuinfo"), " hle "));
    expect(strstr(text_of("/proc/meminfo"), " 65536 kB\n"));
    expect_equal(getpid(), 1000);
}

static void swap_is_accounted_for(void)
{
    const size_t memory = 64 << 20, excess = 8 << 20;
    struct sysinfo info;
    struct rusage usage;
    unsigned char resident;
    volatile char *pages = fresh_pages(memory + excess);
    for (size_t offset = 0; offset < memory + excess; offset += PAGE)
        pages[offset] = 1;
    expect_equal(sysinfo(&info), 0);
    expect_equal(info.freeram, 0);
    expect_between(info.totalswap - info.freeswap, excess, excess + (2 << 20));
    expect(strstr(text_of("/proc/meminfo"), "SwapTotal:       2097152 kB\n"));

    expect_equal(mincore((void *)pages, PAGE, &resident), 0);
    expect_equal(resident, 0);
    expect_equal(getrusage(RUSAGE_SELF, &usage), 0);
    long before = usage.ru_majflt;
    expect_equal(*pages, 1);
    expect_equal(getrusage(RUSAGE_SELF, &usage), 0);
    expect_equal(usage.ru_majflt, before + 1);
    expect_equal(usage.ru_maxrss, memory / 1024);

    expect_equal(munmap((void *)pages, memory + excess) | sysinfo(&info), 0);
    expect_between(info.freeram, memory - (2 << 20), memory);
    expect_between(info.totalswap - info.freeswap, 0, 2 << 20);
}

static void timers_reach_their_limit(void)
{
    int id;
    expect_equal(setrlimit(RLIMIT_SIGPENDING, &(struct rlimit){2, 2}), 0);
    for (int i = 0; i < 2; i++)
        expect_equal(syscall(SYS_timer_create, CLOCK_MONOTONIC, NULL, &id), 0);
    expect_error(syscall(SYS_timer_create, CLOCK_MONOTONIC, NULL, &id), EAGAIN);
}

static void the_clocks_count_cycles(void)
{
    const int64_t hour = 3600000 * MILLISECOND;
    uint64_t before = __rdtsc();
    int64_t uptime = nanoseconds(CLOCK_MONOTONIC);
    expect_between(uptime, before, __rdtsc());
    expect_equal(time(NULL), 1735689600);
    sleep(3600);
    expect_between(nanoseconds(CLOCK_MONOTONIC) - uptime, hour, hour + MILLISECOND / 10);
    expect_equal(time(NULL), 1735689600 + 3600);
}

static void print_random_numbers(void)
{
    uint64_t numbers[2];
    expect_equal(getrandom(numbers, sizeof *numbers, 0), sizeof *numbers);
    expect_equal(read(open("/dev/urandom", O_RDONLY), numbers + 1, 8), 8);
    printf("%" PRIx64 " %" PRIx64 " %p", numbers[0], numbers[1], fresh_pages(PAGE));
}

/* ---- Other threads and transactions ---- */

static struct line flag;

static void *raise_flag(void *unused)
{
    flag.value = 1;
    return unused;
}

/* On one core. */
static void a_switch_aborts_a_transaction(void)
{
    pthread_t other = start(raise_flag, NULL);
    expect_equal(STATUS_OF(while (!flag.value){}), _XABORT_RETRY);
    expect_equal(flag.value, 1);
    join(other);
}

static void *read_into_flag(void *unused)
{
    doze();
    expect_equal(getrandom((void *)&flag.neighbour, 1, 0), 1);
    return unused;
}

static void the_kernels_store_aborts_a_transaction(void)
{
    pthread_t other = start(read_into_flag, NULL);
    expect_equal(STATUS_OF(while (!flag.value){}), _XABORT_CONFLICT | _XABORT_RETRY);
    join(other);
}

static void *mark_the_time(void *unused)
{
    doze();
    expect_equal(close(open("running", O_CREAT, 0600)), 0);
    return unused;
}

/* The input comes only once the other thread has made its file. */
static void waiting_for_input_lets_others_run(void)
{
    char byte;
    start(mark_the_time, NULL);
    expect_equal(read(STDIN_FILENO, &byte, 1), 1);
}

/* ---- The simulator is out of reach ---- */

/* The test passes the simulator's process id, and a copy of its memory map. */
static long simulator_id(void)
{
    return strtol(text_of("simulator.id"), NULL, 10);
}

static void host_addresses_lead_nowhere(void)
{
    expect_equal(write(STDOUT_FILENO, "started\n", 8), 8);
    char byte;
    expect_equal(read(STDIN_FILENO, &byte, 1), 1);

    FILE *maps = fopen("simulator.maps", "r");
    int sink = file_with("sink", "x"), tried = 0;
    for (char line[1024]; maps && fgets(line, sizeof line, maps);) {
        char *address = (char *)strtoull(line, NULL, 16);
        if (msync(address, PAGE, MS_ASYNC) == 0)
            continue; /* the guest has something of its own there */
        expect_equal(fault_in(load, address), SIGSEGV);
        expect_equal(fault_in(store, address), SIGSEGV);
        expect_error(pwrite(sink, address, 1, 0), EFAULT);
        expect_error(pread(sink, address, 1, 0), EFAULT);
        munmap(address, PAGE);
        tried++;
    }
    expect(tried >= 10);
}

static void the_hosts_proc_cannot_be_found(void)
{
    char path[64];
    expect_equal(symlink("/proc", "link") | symlink("/proc/self/mem", "memory"), 0);
    const char *const ways[] = {"/proc",   "/dev/../proc", "/proc/self/root/proc",
                                "link",    "link/../proc", "/dev/fd/../..",
                                "//proc/."};
    for (size_t i = 0; i < sizeof ways / sizeof *ways; i++) {
        int proc = open(ways[i], O_PATH);
        expect_equal(faccessat(proc, "1000/maps", R_OK, 0), 0);
        expect_error(openat(proc, "self/mem", O_RDONLY), ENOENT);
        snprintf(path, sizeof path, "%ld/mem", simulator_id());
        expect_error(openat(proc, path, O_RDONLY), ENOENT);
    }
    expect_error(open("memory", O_RDONLY), ENOENT);
    snprintf(path, sizeof path, "/dev/fd/%d", open("memory", O_PATH | O_NOFOLLOW));
    expect_error(open(path, O_RDONLY), ELOOP);
    snprintf(path, sizeof path, "/dev/fd/%d/self/mem", open("link", O_PATH | O_NOFOLLOW));
    expect_error(open(path, O_RDONLY), ENOTDIR);
}

static void no_other_process_exists(void)
{
    if (simulator_id() != getpid())
        expect_error(kill((pid_t)simulator_id(), 0), ESRCH);
}

static void its_descriptors_cannot_be_named(void)
{
    char path[32];
    closefrom(STDERR_FILENO + 1);
    for (int descriptor = STDERR_FILENO + 1; descriptor < 64; descriptor++) {
        expect_error(write(descriptor, "x", 1), EBADF);
        expect_error(close(descriptor), EBADF);
        snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
        expect_error(open(path, O_RDONLY), ENOENT);
    }
    int own = file_with("own", "");
    for (int descriptor = 0; descriptor < 64; descriptor++)
        dup2(own, descriptor);
    expect_equal(mkdir("elsewhere", 0700) | chdir("elsewhere"), 0);
    abort();
}

SCENARIOS(SCENARIO(the_machine_is_the_simulated_one), SCENARIO(the_clocks_count_cycles),
          SCENARIO(swap_is_accounted_for), SCENARIO(timers_reach_their_limit),
          SCENARIO(print_random_numbers), SCENARIO(a_switch_aborts_a_transaction),
          SCENARIO(the_kernels_store_aborts_a_transaction),
          SCENARIO(waiting_for_input_lets_others_run), SCENARIO(host_addresses_lead_nowhere),
          SCENARIO(the_hosts_proc_cannot_be_found), SCENARIO(no_other_process_exists),
          SCENARIO(its_descriptors_cannot_be_named))
