#include "linux/guests/calls.h"

#include <sys/resource.h>

#define ANONYMOUS (MAP_PRIVATE | MAP_ANONYMOUS)

static char *map_file(int file, size_t size, int flags)
{
    char *pages = mmap(NULL, size, READ_WRITE, flags, file, 0);
    expect(pages != MAP_FAILED);
    return pages;
}

static void the_break_moves_and_regrows_as_zeros(void)
{
    char *old = sbrk(3 * PAGE);
    old[2 * PAGE] = 1;
    expect_equal(brk(old), 0);
    expect_equal(fault_in(load, old + 2 * PAGE), SIGSEGV);
    expect_equal(sbrk(3 * PAGE), old);
    expect_equal(old[2 * PAGE], 0);
    expect_equal(syscall(SYS_brk, -PAGE), old + 3 * PAGE);
}

static void unmapping_makes_a_hole(void)
{
    char *pages = memset(fresh_pages(3 * PAGE), 7, 3 * PAGE);
    expect_equal(munmap(pages + PAGE, 1), 0);
    expect_equal(fault_in(load, pages + PAGE + 5), SIGSEGV);
    expect_equal(caught.info.si_code, SEGV_MAPERR);
    expect_equal(caught.info.si_addr, pages + PAGE + 5);
    expect_equal(pages[PAGE - 1] + pages[2 * PAGE], 14);
    expect_error(mprotect(pages, 3 * PAGE, PROT_READ), ENOMEM);
    expect_error(msync(pages, 3 * PAGE, MS_SYNC), ENOMEM);
}

static void a_fixed_mapping_replaces_what_was_there(void)
{
    char *pages = memset(fresh_pages(2 * PAGE), 7, 2 * PAGE);
    expect_error(mmap(pages, PAGE, READ_WRITE, ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0), EEXIST);
    expect_equal(mmap(pages, PAGE, READ_WRITE, ANONYMOUS | MAP_FIXED, -1, 0), pages);
    expect_equal(pages[0], 0);
    expect_equal(pages[PAGE], 7);
    expect_between(mmap(NULL, PAGE, READ_WRITE, ANONYMOUS | MAP_32BIT, -1, 0), 1, INT32_MAX);
}

static void protection_binds_the_program_and_the_kernel(void)
{
    char *page = fresh_pages(PAGE);
    int file = file_with("data", "x");
    store(page);
    expect_equal(mprotect(page, PAGE, PROT_READ), 0);
    expect_equal(fault_in(load, page), 0);
    expect_equal(fault_in(store, page), SIGSEGV);
    expect_equal(caught.info.si_code, SEGV_ACCERR);
    expect_error(read(file, page, 1), EFAULT);
    expect_equal(mprotect(page, PAGE, PROT_NONE), 0);
    expect_equal(fault_in(load, page), SIGSEGV);
    expect_error(write(file, page, 1), EFAULT);
    expect_equal(mprotect(page, PAGE, READ_WRITE), 0);
    expect_equal(page[0], 1);
}

static void call(volatile char *code)
{
    ((void (*)(void))code)();
}

static void code_runs_only_from_executable_pages(void)
{
    char *page = fresh_pages(PAGE);
    for (char value = 1; value <= 2; value++) {
        const char mov_and_ret[] = {(char)0xb8, value, 0, 0, 0, (char)0xc3};
        memcpy(page, mov_and_ret, sizeof mov_and_ret);
        expect_equal(fault_in(call, page), SIGSEGV);
        expect_equal(mprotect(page, PAGE, PROT_READ | PROT_EXEC), 0);
        expect_equal(((int (*)(void))page)(), value);
        expect_equal(mprotect(page, PAGE, READ_WRITE), 0);
    }
}

static void remapping_keeps_the_contents(void)
{
    char *pages = memset(fresh_pages(3 * PAGE), 7, 3 * PAGE);
    expect_error(mremap(pages, PAGE, 2 * PAGE, 0), ENOMEM);
    char *moved = mremap(pages, PAGE, 64 * PAGE, MREMAP_MAYMOVE);
    expect(moved != MAP_FAILED && moved != pages);
    expect_equal(moved[PAGE - 1], 7);
    expect_equal(moved[PAGE], 0);
    expect_equal(fault_in(load, pages), SIGSEGV);

    expect_equal(mremap(moved, 64 * PAGE, PAGE, 0), moved);
    expect_equal(fault_in(load, moved + PAGE), SIGSEGV);
    moved[0] = 8;
    expect_equal(mremap(moved, PAGE, PAGE, MREMAP_MAYMOVE | MREMAP_FIXED, pages + PAGE),
                 pages + PAGE);
    expect_equal(pages[PAGE], 8);
}

static void pages_come_at_first_touch_and_go_on_advice(void)
{
    char *pages = fresh_pages(2 * PAGE);
    unsigned char resident[2];
    store(pages + PAGE);
    expect_equal(mincore(pages, 2 * PAGE, resident), 0);
    expect(!resident[0] && resident[1]);
    expect_equal(madvise(pages, 2 * PAGE, MADV_DONTNEED), 0);
    expect_equal(pages[PAGE], 0);

    pages = map_file(-1, 2 * PAGE, ANONYMOUS | MAP_POPULATE);
    expect_equal(mincore(pages, 2 * PAGE, resident), 0);
    expect(resident[0] && resident[1]);
}

static void only_a_shared_mapping_changes_its_file(void)
{
    int file = file_with("data", "abc");
    char *shared = map_file(file, PAGE, MAP_SHARED), *private = map_file(file, PAGE, MAP_PRIVATE);
    private[0] = 'P';
    shared[1] = 'S';
    expect_equal(pwrite(file, "W", 1, 2), 1);
    close(file);
    expect_text(text_of("data"), "aSW");
    expect_text(shared, "aSW");
    expect_text(private, "Pbc");
    expect_equal(madvise(private, PAGE, MADV_DONTNEED), 0);
    expect_text(private, "aSW");

    file = open("data", O_RDONLY);
    expect_error(mmap(NULL, PAGE, READ_WRITE, MAP_SHARED, file, 0), EACCES);
    expect_error(mprotect(mmap(NULL, PAGE, PROT_READ, MAP_SHARED, file, 0), PAGE, READ_WRITE),
                 EACCES);
}

static void a_mapping_follows_the_size_of_its_file(void)
{
    int file = file_with("data", "abc");
    char *pages = map_file(file, 2 * PAGE, MAP_SHARED);
    expect_equal(fault_in(load, pages + PAGE), SIGBUS);
    expect_equal(ftruncate(file, 4 * PAGE), 0);
    store(pages + PAGE);
    pages = mremap(pages, 2 * PAGE, 4 * PAGE, MREMAP_MAYMOVE);
    expect_equal(pages[PAGE] + pages[3 * PAGE], 1);
    expect_equal(truncate("data", 1), 0);
    expect_equal(fault_in(load, pages + PAGE), SIGBUS);
    close(open("data", O_WRONLY | O_TRUNC));
    expect_equal(fault_in(load, pages), SIGBUS);
    /* The host raises this one, so the simulator's signal stack must have survived the others. */
    expect_equal(fault_in(divide_by_zero, NULL), SIGFPE);
}

static void bad_ranges_are_refused(void)
{
    char *page = fresh_pages(PAGE);
    expect_error(mmap(NULL, 0, READ_WRITE, ANONYMOUS, -1, 0), EINVAL);
    expect_error(mmap(NULL, -PAGE, READ_WRITE, ANONYMOUS, -1, 0), ENOMEM);
    expect_error(mmap(NULL, PAGE, READ_WRITE, MAP_PRIVATE, 99, 0), EBADF);
    expect_error(mmap(page + 1, PAGE, READ_WRITE, ANONYMOUS | MAP_FIXED, -1, 0), EINVAL);
    expect_error(munmap(page + 1, PAGE), EINVAL);
    expect_error(munmap(page, -PAGE), EINVAL);
    expect_error(mprotect(page, -PAGE, PROT_READ), ENOMEM);
    expect_error(madvise(page, PAGE, 999), EINVAL);
}

static void the_stack_grows_to_its_limit(void)
{
    enum {
        MEBIBYTE = 1 << 20
    };
    struct rlimit limit;
    getrlimit(RLIMIT_STACK, &limit);
    limit.rlim_cur = 16 * MEBIBYTE;
    expect_equal(setrlimit(RLIMIT_STACK, &limit), 0);
    char *frame = __builtin_frame_address(0);
    expect_equal(fault_in(store, frame - 15 * MEBIBYTE), 0);
    expect_equal(fault_in(store, frame - 17 * MEBIBYTE), SIGSEGV);
}

SCENARIOS(SCENARIO(the_break_moves_and_regrows_as_zeros), SCENARIO(unmapping_makes_a_hole),
          SCENARIO(a_fixed_mapping_replaces_what_was_there),
          SCENARIO(protection_binds_the_program_and_the_kernel),
          SCENARIO(code_runs_only_from_executable_pages), SCENARIO(remapping_keeps_the_contents),
          SCENARIO(pages_come_at_first_touch_and_go_on_advice),
          SCENARIO(only_a_shared_mapping_changes_its_file),
          SCENARIO(a_mapping_follows_the_size_of_its_file), SCENARIO(bad_ranges_are_refused),
          SCENARIO(the_stack_grows_to_its_limit))
