#include "linux/guests/calls.h"

#include <poll.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <sys/un.h>

#define FLOOD_BYTES (40 * PAGE) /* more than a pipe holds */

enum {
    OUT,
    IN
};

static int ends[2];

static void *flood(void *unused)
{
    expect_equal(write(ends[IN], fresh_pages(FLOOD_BYTES), FLOOD_BYTES), FLOOD_BYTES);
    close(ends[IN]);
    return unused;
}

static void *write_late(void *unused)
{
    doze();
    expect_equal(write(ends[IN], "x", 1), 1);
    return unused;
}

static size_t drain(int file)
{
    static char block[10000];
    size_t total = 0;
    for (ssize_t count; (count = read(file, block, sizeof block)) > 0;)
        total += count;
    return total;
}

static void a_writer_waits_for_room_and_a_reader_for_the_end(void)
{
    expect_equal(pipe(ends), 0);
    pthread_t writer = start(flood, NULL);
    expect_equal(drain(ends[OUT]), FLOOD_BYTES);
    join(writer);
}

static void a_non_blocking_pipe_says_when_it_would_wait(void)
{
    char *bytes = fresh_pages(FLOOD_BYTES);
    expect_equal(pipe2(ends, O_NONBLOCK), 0);
    expect_error(read(ends[OUT], bytes, 1), EAGAIN);
    expect_equal(write(ends[IN], bytes, FLOOD_BYTES), fcntl(ends[IN], F_GETPIPE_SZ));
    expect_error(write(ends[IN], bytes, 1), EAGAIN);
    expect_error(lseek(ends[IN], 0, SEEK_SET), ESPIPE);
}

static void a_broken_pipe_raises_a_signal(void)
{
    expect_equal(pipe(ends), 0);
    handle(SIGPIPE, note, 0);
    close(ends[OUT]);
    expect_error(write(ends[IN], "x", 1), EPIPE);
    expect_equal(caught.count, 1);
}

static void *read_one_byte(void *unused __attribute__((unused)))
{
    char byte;
    return (void *)read(ends[OUT], &byte, 1);
}

static bool is_asleep(const char *status)
{
    return strstr(text_of(status), "(sleeping)");
}

static void *close_under_the_reader(void *status)
{
    while (!is_asleep(status))
        doze();
    close(ends[OUT]);
    expect_equal(open("/dev/null", O_RDONLY), ends[OUT]);
    return write_late(NULL);
}

static void a_waiting_read_keeps_its_file(void)
{
    char status[64];
    snprintf(status, sizeof status, "/proc/self/task/%d/status", gettid());
    expect_equal(pipe(ends), 0);
    pthread_t closer = start(close_under_the_reader, status);
    expect_equal(read_one_byte(NULL), 1);
    join(closer);
}

static void poll_waits_for_data_a_hang_up_or_its_timeout(void)
{
    expect_equal(pipe(ends), 0);
    struct pollfd requests[] = {{ends[OUT], POLLIN, 0}, {-1, POLLIN, 0}, {99, POLLIN, 0}};
    int64_t before = nanoseconds(CLOCK_MONOTONIC);
    expect_equal(poll(requests, 2, 2), 0);
    expect(nanoseconds(CLOCK_MONOTONIC) - before >= 2 * MILLISECOND);

    pthread_t writer = start(write_late, NULL);
    expect_equal(poll(requests, 2, -1), 1);
    expect_equal(requests[0].revents, POLLIN);
    join(writer);
    close(ends[IN]);
    expect_equal(poll(requests, 3, 0), 2);
    expect_equal(requests[0].revents, POLLIN | POLLHUP);
    expect_equal(requests[2].revents, POLLNVAL);
}

static void select_keeps_only_what_is_ready(void)
{
    struct timeval timeout = {.tv_usec = 1000};
    fd_set readable = {0}, writable = {0};
    expect_equal(pipe(ends), 0);
    FD_SET(ends[OUT], &readable);
    expect_equal(select(FD_SETSIZE, &readable, NULL, NULL, &timeout), 0);
    expect_equal(timeout.tv_usec, 0);

    FD_SET(ends[OUT], &readable);
    FD_SET(ends[IN], &writable);
    expect_equal(select(FD_SETSIZE, &readable, &writable, NULL, NULL), 1);
    expect(!FD_ISSET(ends[OUT], &readable) && FD_ISSET(ends[IN], &writable));
    close(ends[IN]);
    expect_error(select(FD_SETSIZE, NULL, &writable, NULL, NULL), EBADF);
}

static void epoll_reports_an_edge_once(void)
{
    int set = epoll_create1(0), counter = eventfd(0, 0);
    struct epoll_event event = {EPOLLIN | EPOLLET, {.u64 = 42}};
    expect_equal(pipe(ends), 0);
    expect_equal(epoll_ctl(set, EPOLL_CTL_ADD, ends[OUT], &event), 0);
    event.data.u64 = 43;
    expect_equal(epoll_ctl(set, EPOLL_CTL_ADD, counter, &event), 0);
    pthread_t writer = start(write_late, NULL);
    expect_equal(epoll_wait(set, &event, 1, -1), 1);
    expect_equal(event.data.u64, 42);
    expect_equal(epoll_wait(set, &event, 1, 1), 0);
    expect_equal(eventfd_write(counter, 1), 0);
    expect_equal(epoll_wait(set, &event, 1, -1), 1);
    expect_equal(event.data.u64, 43);
    join(writer);
}

static void a_socket_pair_keeps_messages_apart(void)
{
    char text[8] = "";
    struct timeval timeout = {.tv_usec = 1000};
    expect_equal(socketpair(AF_UNIX, SOCK_DGRAM, 0, ends), 0);
    expect_equal(send(ends[IN], "first", 5, 0) + send(ends[IN], "2", 2, 0), 7);
    expect_equal(recv(ends[OUT], text, 2, MSG_PEEK | MSG_TRUNC), 5);
    expect_equal(recv(ends[OUT], text, 3, 0), 3);
    expect_equal(recv(ends[OUT], text, sizeof text, 0), 2);
    expect_text(text, "2");
    expect_equal(setsockopt(ends[OUT], SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof timeout), 0);
    expect_error(recv(ends[OUT], text, 1, 0), EAGAIN);
}

static void a_named_socket_connects_within_the_program(void)
{
    struct sockaddr_un name = {AF_UNIX, "socket"};
    int listener = socket(AF_UNIX, SOCK_STREAM, 0);
    ends[IN] = socket(AF_UNIX, SOCK_STREAM, 0);
    expect_equal(bind(listener, (struct sockaddr *)&name, sizeof name), 0);
    socklen_t length = sizeof name;
    expect_equal(getsockname(listener, (struct sockaddr *)&name, &length), 0);
    expect_text(name.sun_path, "socket");
    expect_equal(listen(listener, 1), 0);
    expect_equal(connect(ends[IN], (struct sockaddr *)&name, sizeof name), 0);
    expect_equal(write(ends[IN], "abc", 3), 3);
    expect_equal(shutdown(ends[IN], SHUT_WR), 0);
    expect_equal(drain(accept(listener, NULL, NULL)), 3);
}

SCENARIOS(SCENARIO(a_writer_waits_for_room_and_a_reader_for_the_end),
          SCENARIO(a_non_blocking_pipe_says_when_it_would_wait),
          SCENARIO(a_broken_pipe_raises_a_signal), SCENARIO(a_waiting_read_keeps_its_file),
          SCENARIO(poll_waits_for_data_a_hang_up_or_its_timeout),
          SCENARIO(select_keeps_only_what_is_ready), SCENARIO(epoll_reports_an_edge_once),
          SCENARIO(a_socket_pair_keeps_messages_apart),
          SCENARIO(a_named_socket_connects_within_the_program))
