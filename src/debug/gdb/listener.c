#include "debug/gdb/listener.h"

#include "base/alloc.h"
#include "base/text.h"

#include <errno.h>
#include <netinet/in.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

/* Returns the descriptor, or -1. */
static int listen_at(const struct sockaddr *address, socklen_t size)
{
    int descriptor = socket(address->sa_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (descriptor < 0)
        return -1;
    setsockopt(descriptor, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
    mode_t mask = umask(S_IXUSR | S_IRWXG | S_IRWXO);
    bool ok = bind(descriptor, address, size) == 0 && listen(descriptor, 1) == 0;
    int failure = errno;
    umask(mask);
    if (!ok)
        close(descriptor);
    errno = failure;
    return ok ? descriptor : -1;
}

static bool open_port(struct listener *listener, const char *digits, struct error *error)
{
    unsigned long port = strtoul(digits, NULL, 10);
    if (port > UINT16_MAX)
        return error_set(error, STATUS_ERROR, "--gdb: a port is at most 65535, not " QUOTED,
                         digits);
    struct sockaddr_in address = {.sin_family = AF_INET,
                                  .sin_port = htons((uint16_t)port),
                                  .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    socklen_t size = sizeof address;
    listener->descriptor = listen_at((struct sockaddr *)&address, size);
    if (listener->descriptor < 0)
        return error_set(error, STATUS_ERROR, "--gdb cannot listen on port %lu: %s", port,
                         strerror(errno));
    getsockname(listener->descriptor, (struct sockaddr *)&address, &size);
    listener->name = xasprintf("127.0.0.1:%u", ntohs(address.sin_port));
    return true;
}

static bool open_path(struct listener *listener, const char *path, struct error *error)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    if (!*path || strlen(path) >= sizeof address.sun_path)
        return error_set(error, STATUS_ERROR,
                         "--gdb takes a port, or a path of 1 to %zu bytes, not " QUOTED_PATH,
                         sizeof address.sun_path - 1, path);
    memcpy(address.sun_path, path, strlen(path));
    listener->descriptor = listen_at((struct sockaddr *)&address, sizeof address);
    if (listener->descriptor < 0)
        return error_set(error, STATUS_ERROR, "--gdb cannot make the socket " QUOTED_PATH ": %s",
                         path, errno == EADDRINUSE ? "it exists already" : strerror(errno));
    listener->name = xstrdup(path);
    listener->is_path = true;
    return true;
}

bool listener_open(struct listener *listener, const char *where, struct error *error)
{
    static const char *const local[] = {":", "localhost:", "127.0.0.1:"};
    const char *colon = strrchr(where, ':');
    const char *port = colon ? colon + 1 : where;
    if (!*port || port[strspn(port, "0123456789")] || strchr(where, '/'))
        return open_path(listener, where, error);
    if (colon && (colon != strchr(where, ':') || !starts_with_any(where, local, COUNT_OF(local))))
        return error_set(
            error, STATUS_ERROR,
            "--gdb listens on the loopback address only: give just a port, not " QUOTED, where);
    return open_port(listener, port, error);
}

void listener_close(struct listener *listener)
{
    if (!listener->name)
        return;
    close(listener->descriptor);
    if (listener->is_path)
        unlink(listener->name);
    free(listener->name);
    listener->name = NULL;
}
