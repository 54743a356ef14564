/* Resolves the guest's paths, one component at a time.
 *
 * The host must never resolve one, because its /proc describes the simulator. Here each symbolic
 * link is read and followed by hand, and a walk that steps onto the host's procfs or sysfs,
 * wherever that is mounted, goes on in the simulated one. What comes out is either a simulated
 * file, or a host path with no link left in it that the guest chose. */
#pragma once

#include "base/file_watcher.h"
#include "linux/pseudo/pseudo.h"

/* What to do if the last component is a symbolic link. */
enum last_link {
    LINK_FOLLOW,
    LINK_KEEP,  /* unless a slash comes after it */
    LINK_ENTRY, /* the call makes or removes the name itself, so it is not even looked at */
};

struct path {
    char text[PATH_MAX];          /* for the host, or else within the simulated /proc and /sys */
    struct pseudo_node node;      /* its entry is NULL for a host file */
    const struct open_file *file; /* if the path ends at a descriptor, as /dev/stdin does */
    char watched_name[PATH_MAX];  /* absolute, with the guest's links; empty if no one watches */
};

static inline bool path_is_pseudo(const struct path *path)
{
    return path->node.entry != NULL;
}

/* LINK_KEEP if the flags of an "at" call have AT_SYMLINK_NOFOLLOW. */
enum last_link last_link_for(uint64_t flags);

/* `directory` is a guest descriptor or AT_FDCWD. A host file need not exist, though its directory
 * must. Returns 0 or minus an errno. */
int path_resolve(struct process *process, int directory, const char *name, enum last_link last,
                 struct path *path);

/* Likewise, for a name in the guest's memory. With AT_EMPTY_PATH in `flags`, an empty name stands
 * for `directory` itself. */
int path_from_guest(struct call *call, int directory, uint64_t address, enum last_link last,
                    uint64_t flags, struct path *path);

/* Tells the process's file watcher, if it has one. Resolving has already told it of the look-up. */
void path_note_use(struct process *process, const struct path *path, enum file_use use);

/* The path that leads to an open file. */
int path_of_file(struct process *process, const struct open_file *file, struct path *path);

/* The name that the guest knows an open file by. Returns `name`. */
char *file_name(const struct open_file *file, char name[PATH_MAX]);
