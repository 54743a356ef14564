/* The calls that read and write files. */
#include "linux/files/transfer.h"
#include "linux/pseudo/pseudo.h"
#include "linux/state.h"

enum variant {
    WRITES = 1 << 0,
    VECTOR = 1 << 1,
    AT_OFFSET = 1 << 2,
    WITH_FLAGS = 1 << 3, /* and the offset may be AT_FILE_POSITION */
};

static int64_t read_or_write(struct call *call)
{
    unsigned variant = *(const unsigned *)call->entry->detail;
    struct transfer transfer;

    int result = variant & VECTOR
                     ? transfer_init_vector(&transfer, call, call->arg[1], call->arg[2])
                     : transfer_init(&transfer, call, call->arg[1], call->arg[2]);
    if (result < 0)
        return result;
    if (variant & AT_OFFSET) {
        transfer.offset = (int64_t)call->arg[3];
        if (transfer.offset < (variant & WITH_FLAGS ? AT_FILE_POSITION : 0))
            return -EINVAL;
    }
    if ((variant & WITH_FLAGS) && (int)call->arg[5])
        return -EOPNOTSUPP;
    if (variant & WRITES)
        return transfer_out(&transfer, call);
    return pseudo_file_is_directory(call->process, transfer.file) ? -EISDIR
                                                                  : transfer_in(&transfer, call);
}

// clang-format off
#define VARIANT(call, bits) {SYS_##call, #call, read_or_write, .detail = &(const unsigned){bits}}
// clang-format on

const struct syscall_entry read_write_syscalls[] = {
    VARIANT(read, 0),
    VARIANT(readv, VECTOR),
    VARIANT(pread64, AT_OFFSET),
    VARIANT(preadv, VECTOR | AT_OFFSET),
    VARIANT(preadv2, VECTOR | AT_OFFSET | WITH_FLAGS),
    VARIANT(write, WRITES),
    VARIANT(writev, WRITES | VECTOR),
    VARIANT(pwrite64, WRITES | AT_OFFSET),
    VARIANT(pwritev, WRITES | VECTOR | AT_OFFSET),
    VARIANT(pwritev2, WRITES | VECTOR | AT_OFFSET | WITH_FLAGS),
    /* Linux refuses these short cuts for many files, so callers fall back on read and write. */
    SYSCALL_ANSWER(sendfile, -EINVAL),
    SYSCALL_ANSWER(splice, -EINVAL),
    SYSCALL_ANSWER(copy_file_range, -ENOSYS),
    SYSCALL_ANSWER(io_uring_setup, -ENOSYS),
    {0},
};
