#include "linux/guests/calls.h"

#include <dirent.h>
#include <limits.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <sys/uio.h>

static void reads_and_writes_move_the_position(void)
{
    char first[3] = "", rest[8] = "";
    int file = file_with("data", "abcdef");
    expect_equal(readv(file, (struct iovec[]){{first, 2}, {NULL, 0}, {rest, 7}}, 3), 6);
    expect_text(first, "ab");
    expect_text(rest, "cdef");
    expect_equal(read(file, rest, 1), 0);
    expect_equal(lseek(file, -2, SEEK_CUR), 4);
    expect_equal(writev(dup(file), (struct iovec[]){{first, 2}, {first, 1}}, 2), 3);
    expect_equal(pread(file, rest, 1, 1), 1);
    expect_equal(lseek(file, 0, SEEK_CUR), 7);
    expect_equal(write(open("data", O_WRONLY | O_APPEND), "!", 1), 1);
    expect_text(text_of("data"), "abcdaba!");
}

static void a_long_transfer_is_whole(void)
{
    const size_t size = 150 * PAGE + 1;
    char *out = fresh_pages(size), *in = fresh_pages(size);
    for (size_t i = 0; i < size; i += PAGE)
        out[i] = (char)(i / PAGE + 1);
    int file = file_with("data", "");
    expect_equal(write(file, out, size), size);
    expect_equal(pread(file, in, size, 0), size);
    expect_equal(memcmp(in, out, size), 0);
}

static void a_transfer_stops_at_a_bad_page(void)
{
    char *pages = fresh_pages(2 * PAGE);
    int file = file_with("data", "abcdef");
    munmap(pages + PAGE, PAGE);
    expect_equal(read(file, pages + PAGE - 2, 6), 2);
    expect_equal(lseek(file, 0, SEEK_CUR), 2);
    expect_error(read(file, pages + PAGE, 1), EFAULT);
    expect_error(open(pages + PAGE, O_RDONLY), EFAULT);
    expect_error(read(open("data", O_WRONLY), pages, 1), EBADF);
    expect_error(read(open(".", O_RDONLY), pages, 1), EISDIR);
}

static void the_lowest_free_descriptor_is_used(void)
{
    int file = file_with("data", "");
    closefrom(file + 1);
    expect_equal(close(0), 0);
    expect_error(close(0), EBADF);
    expect_equal(dup(file), 0);
    expect_equal(fcntl(file, F_DUPFD_CLOEXEC, 50), 50);
    expect_equal(fcntl(50, F_GETFD), FD_CLOEXEC);
    expect_equal(dup2(file, 50), 50);
    expect_equal(fcntl(50, F_GETFD), 0);
    expect_error(dup3(file, file, 0), EINVAL);
    expect_equal(fcntl(50, F_SETFL, O_NONBLOCK), 0);
    expect_equal(fcntl(file, F_GETFL) & (O_ACCMODE | O_NONBLOCK), O_RDWR | O_NONBLOCK);
}

static void descriptors_run_out_at_their_limit(void)
{
    struct rlimit limit;
    getrlimit(RLIMIT_NOFILE, &limit);
    limit.rlim_cur = 1100;
    expect_equal(setrlimit(RLIMIT_NOFILE, &limit), 0);
    int last = -1;
    for (int file; (file = open("/dev/null", O_RDONLY)) >= 0;)
        last = file;
    expect_equal(errno, EMFILE);
    expect_equal(last, 1099);
}

static void directories_are_made_listed_and_entered(void)
{
    char path[PATH_MAX];
    struct dirent **entries;
    struct stat status;
    umask(027);
    expect_equal(mkdir("a", 0777), 0);
    expect_equal(stat("a", &status), 0);
    expect_equal(status.st_mode, S_IFDIR | 0750);
    file_with("a/old", "text");
    int directory = open("a", O_DIRECTORY);
    expect_equal(renameat(directory, "old", directory, "new"), 0);
    expect_equal(scandir("a", &entries, NULL, alphasort), 3);
    expect_text(entries[2]->d_name, "new");
    expect_error(rmdir("a"), ENOTEMPTY);

    expect_equal(fchdir(directory), 0);
    expect_equal(rename("../a", "../b"), 0);
    expect_text(strrchr(getcwd(path, sizeof path), '/'), "/b");
    expect_text(text_of("new"), "text");
    expect_equal(unlink("new") | rmdir("../b"), 0);
    expect_error(syscall(SYS_getcwd, path, sizeof path), ENOENT);
}

static void links_are_followed_unless_the_call_says_not(void)
{
    char target[8] = "";
    struct stat status;
    expect_equal(mkdir("a", 0700) | mkdir("a/b", 0700), 0);
    expect_equal(symlink("a/b", "down") | symlink("loop", "loop") | symlink("made", "dangling"), 0);
    file_with("a/file", "inner");
    expect_text(text_of("down/../file"), "inner");
    expect_equal(readlink("down", target, 2), 2);
    expect_text(target, "a/");
    expect(lstat("down", &status) == 0 && S_ISLNK(status.st_mode));
    expect(lstat("down/", &status) == 0 && S_ISDIR(status.st_mode));
    expect_error(open("down", O_RDONLY | O_NOFOLLOW), ELOOP);
    expect_error(open("loop", O_RDONLY), ELOOP);
    expect_error(open("a/file/", O_RDONLY), ENOTDIR);
    expect_error(open("", O_RDONLY), ENOENT);
    expect_error(open("dangling", O_CREAT | O_EXCL, 0600), EEXIST);
    file_with("dangling", "through");
    expect_equal(unlink("dangling"), 0);
    expect_text(text_of("made"), "through");
}

static void metadata_is_set_and_read(void)
{
    struct statx status;
    int file = file_with("data", "abc");
    expect_equal(link("data", "twin") | fchmod(file, 0640), 0);
    expect_equal(futimens(file, (struct timespec[]){{1, 0}, {1000, 0}}), 0);
    expect_equal(statx(file, "", AT_EMPTY_PATH, STATX_BASIC_STATS, &status), 0);
    expect_equal(status.stx_size, 3);
    expect_equal(status.stx_nlink, 2);
    expect_equal(status.stx_mode, S_IFREG | 0640);
    expect_equal(status.stx_mtime.tv_sec, 1000);
    expect_error(access("twin", X_OK), EACCES);
}

static void *take_lock(void *name)
{
    return (void *)(intptr_t)flock(open(name, O_RDONLY), LOCK_EX);
}

static void a_file_lock_is_waited_for(void)
{
    char name[] = "data";
    int file = file_with(name, "");
    expect_equal(flock(file, LOCK_EX), 0);
    expect_error(flock(open(name, O_RDONLY), LOCK_SH | LOCK_NB), EWOULDBLOCK);
    pthread_t waiter = start(take_lock, name);
    doze();
    expect_equal(pthread_tryjoin_np(waiter, NULL), EBUSY);
    close(file);
    expect_equal(join(waiter), 0);
}

static void proc_describes_the_program(void)
{
    char path[PATH_MAX] = "", line[32];
    expect(readlink("/proc/self/exe", path, sizeof path - 1) > 0);
    expect_text(basename(path), "linux_files");
    expect_text(text_of("/proc/self/comm"), "linux_files\n");
    expect_text(text_of("/proc/thread-self/comm"), "linux_files\n");
    expect_text(text_of("/proc/self/cmdline"), program_invocation_name);
    expect(strstr(text_of("/proc/self/maps"), "[stack]"));
    snprintf(line, sizeof line, "\nPid:\t%d\n", getpid());
    expect(strstr(text_of("/proc/self/status"), line));

    snprintf(path, sizeof path, "/dev/fd/%d", file_with("data", "nameless"));
    expect_equal(unlink("data"), 0);
    expect_text(text_of(path), "nameless");
}

SCENARIOS(SCENARIO(reads_and_writes_move_the_position), SCENARIO(a_long_transfer_is_whole),
          SCENARIO(a_transfer_stops_at_a_bad_page), SCENARIO(the_lowest_free_descriptor_is_used),
          SCENARIO(descriptors_run_out_at_their_limit),
          SCENARIO(directories_are_made_listed_and_entered),
          SCENARIO(links_are_followed_unless_the_call_says_not), SCENARIO(metadata_is_set_and_read),
          SCENARIO(a_file_lock_is_waited_for), SCENARIO(proc_describes_the_program))
