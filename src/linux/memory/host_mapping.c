#include "linux/memory/host_mapping.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/futex.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static void on_bus_error(int number, siginfo_t *info, UNUSED void *context)
{
    if (info->si_code == BUS_ADRERR) {
        void *page = (void *)align_down((uintptr_t)info->si_addr, PAGE_BYTES);
        if (mmap(page, PAGE_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED,
                 -1, 0) != MAP_FAILED)
            return;
    }
    signal(number, SIG_DFL);
    raise(number);
}

void host_mapping_catch_truncation(void)
{
    struct sigaction action = {.sa_sigaction = on_bus_error, .sa_flags = SA_SIGINFO | SA_ONSTACK};
    sigaction(SIGBUS, &action, NULL);
}

/* The host's kernel reads the page, in a call that moves no waiters and so does nothing else.
 * Jumping out of a handler for SIGBUS would leave the simulator's signal stack disarmed. */
bool host_mapping_probe(const uint8_t *page)
{
    return syscall(SYS_futex, page, FUTEX_CMP_REQUEUE_PRIVATE, 0, 0, page, 0) == 0 ||
           errno != EFAULT;
}

int host_mapping_create(struct area *area, int host_fd)
{
    struct stat status;
    if (fstat(host_fd, &status) < 0)
        return -errno;
    if (!S_ISREG(status.st_mode))
        return -ENODEV;

    /* The host's mapping has all the rights that `mprotect` could give the guest later. */
    int flags = MAP_NORESERVE | (area->shared ? MAP_SHARED : MAP_PRIVATE);
    off_t offset = (off_t)area->offset;
    void *host = mmap(NULL, area_length(area), PROT_READ | PROT_WRITE, flags, host_fd, offset);
    if (host == MAP_FAILED && area->shared && !(area->protection & PROT_WRITE)) {
        host = mmap(NULL, area_length(area), PROT_READ, flags, host_fd, offset);
        area->read_only_file = true;
    }
    if (host == MAP_FAILED)
        return -errno;

    area->host = host;
    area->device = status.st_dev;
    area->inode = status.st_ino;
    return 0;
}
