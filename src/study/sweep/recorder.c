#include "study/sweep/recorder.h"

#include "base/alloc.h"
#include "base/text.h"
#include "study/support/digest.h"
#include "study/support/escape.h"
#include "study/sweep/inputs.h"

#include <fcntl.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* The first files, which are the program and its libraries, are held open. If a build then puts
 * a new one in the place of one, the old one can still be shown to be intact. */
#define MAX_HELD 32

/* A file or folder as it was when the guest first read it by this path. */
struct sighting {
    char *path;
    struct stat status;
    json_t *state;
    int held; /* a descriptor, or -1 */
};

/* The simulator stands in for the first two. The dynamic linker's cache changes whenever a package
 * is installed, and the libraries that it leads to are inputs themselves. */
static const char *const ignored_prefixes[] = {"/proc/", "/sys/", "/etc/ld.so.cache"};

static bool is_ignored(const char *path)
{
    if (starts_with_any(path, ignored_prefixes, COUNT_OF(ignored_prefixes)))
        return true;
    /* These lead to the run's own streams, which are other files in the process that checks. */
    return strncmp(path, "/dev/std", 8) == 0 || strncmp(path, "/dev/fd/", 8) == 0;
}

static uint64_t inode_of(const struct stat *status)
{
    return digest_number(status->st_dev, status->st_ino);
}

/* 0 if there is no such file. */
static uint64_t inode_at(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 ? inode_of(&status) : 0;
}

static void blame(struct input_recorder *recorder, const char *path)
{
    if (!recorder->changed)
        recorder->changed = escape_percent(path);
}

/* ---- Sightings ---- */

static json_t *content_now(const struct sighting *sighting)
{
    char *path = sighting->held >= 0 ? xasprintf("/proc/self/fd/%d", sighting->held)
                                     : xstrdup(sighting->path);
    json_t *state = input_state(path, true);
    free(path);
    return state;
}

static void let_go(struct sighting *sighting)
{
    if (sighting->held >= 0)
        close(sighting->held);
    sighting->held = -1;
}

static void add_sighting(struct input_recorder *recorder, const char *path, struct stat status)
{
    struct sighting sighting = {xstrdup(path), status, .held = -1};
    if (S_ISREG(status.st_mode) && recorder->sighting_count < MAX_HELD)
        sighting.held = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (sighting.held >= 0)
        fstat(sighting.held, &sighting.status);
    sighting.state = content_now(&sighting);
    if (recorder->sighting_count == 0 && !json_equal(sighting.state, recorder->program))
        blame(recorder, path);
    recorder->sightings = array_reserve(recorder->sightings, &recorder->sighting_capacity,
                                        recorder->sighting_count + 1, sizeof sighting);
    recorder->sightings[recorder->sighting_count++] = sighting;
}

/* The state of a file that is being read. The caller releases it. */
static json_t *sight(struct input_recorder *recorder, const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0 || !(S_ISREG(status.st_mode) || S_ISDIR(status.st_mode)))
        return input_state(path, false);
    uint64_t *number =
        map_insert(&recorder->sighting_numbers, digest_text(inode_of(&status), path));
    if (!*number) {
        add_sighting(recorder, path, status);
        *number = recorder->sighting_count;
    }
    return json_incref(recorder->sightings[*number - 1].state);
}

static bool is_same_time(struct timespec a, struct timespec b)
{
    return a.tv_sec == b.tv_sec && a.tv_nsec == b.tv_nsec;
}

/* `cp -p` can put the date of the content back, but not that of the inode. A change of name, links
 * or mode moves that too, and is harmless. */
static bool dates_show_no_write(const struct sighting *sighting, const struct stat *now)
{
    const struct stat *then = &sighting->status;
    return inode_of(now) == inode_of(then) && is_same_time(now->st_mtim, then->st_mtim) &&
           (is_same_time(now->st_ctim, then->st_ctim) || now->st_nlink != then->st_nlink ||
            now->st_mode != then->st_mode || inode_at(sighting->path) != inode_of(then));
}

static bool is_intact(const struct sighting *sighting)
{
    struct stat now;
    if ((sighting->held >= 0 ? fstat(sighting->held, &now) : stat(sighting->path, &now)) != 0 ||
        (!S_ISDIR(now.st_mode) && !dates_show_no_write(sighting, &now)))
        return false;
    json_t *state = content_now(sighting);
    bool is_same = json_equal(state, sighting->state);
    json_decref(state);
    return is_same;
}

/* ---- What the guest does ---- */

static bool guest_wrote(struct input_recorder *recorder, const char *path, uint64_t inode)
{
    return map_find(&recorder->written_paths, digest_text(0, path)) ||
           (inode && map_find(&recorder->written_inodes, inode));
}

/* A guest that writes can make a file come or go without naming it, as by renaming its folder. */
static bool may_be_guests_doing(struct input_recorder *recorder, const char *path,
                                const json_t *earlier, const json_t *state)
{
    if (input_is_absent(earlier) || input_is_absent(state))
        return recorder->written_paths.count > 0;
    return guest_wrote(recorder, path, inode_at(path));
}

static void note_input(struct input_recorder *recorder, const char *path, bool is_read)
{
    char *key = escape_percent(path);
    const json_t *earlier = json_object_get(recorder->inputs, key);
    json_t *state = is_read ? sight(recorder, path) : input_state(path, false);
    if (earlier && input_states_conflict(earlier, state) &&
        !may_be_guests_doing(recorder, path, earlier, state))
        blame(recorder, path);
    if (!earlier || (is_read && !input_has_content(earlier)))
        json_object_set(recorder->inputs, key, state);
    json_decref(state);
    free(key);
}

static void forget_unless_read(struct input_recorder *recorder, const char *path)
{
    char *key = escape_percent(path);
    if (!input_has_content(json_object_get(recorder->inputs, key)))
        json_object_del(recorder->inputs, key);
    free(key);
}

static void note_output(struct input_recorder *recorder, const char *path)
{
    char *copy = xstrdup(path);
    uint64_t inode = inode_at(path);
    map_insert(&recorder->written_paths, digest_text(0, path));
    map_insert(&recorder->written_inodes, inode);
    map_insert(&recorder->written_inodes, inode_at(dirname(copy)));
    free(copy);
    /* On NFS, a removed file that is still open would keep its folder from being removed. */
    for (size_t i = 0; i < min_u64(recorder->sighting_count, MAX_HELD); i++) {
        if (inode_of(&recorder->sightings[i].status) == inode)
            let_go(&recorder->sightings[i]);
    }
}

static void note(struct file_watcher *watcher, const char *path, enum file_use use)
{
    struct input_recorder *recorder = CONTAINER_OF(watcher, struct input_recorder, watcher);
    if (is_ignored(path))
        return;
    bool is_output = map_find(&recorder->written_paths, digest_text(0, path));
    if (!is_output && use == FILE_WRITTEN)
        forget_unless_read(recorder, path);
    else if (!is_output)
        note_input(recorder, path, use != FILE_LOOKED_UP);
    if (use == FILE_WRITTEN || use == FILE_UPDATED)
        note_output(recorder, path);
}

/* ---- Start and end ---- */

void input_recorder_init(struct input_recorder *recorder, const struct launch *launch)
{
    *recorder = (struct input_recorder){.watcher.note = note,
                                        .inputs = json_object(),
                                        .program = input_state_of_content(launch->content)};
    json_t *state = input_state(launch->file, true);
    if (!json_equal(state, recorder->program))
        blame(recorder, launch->file);
    json_decref(state);
}

static json_t *find_written_inputs(struct input_recorder *recorder)
{
    json_t *written = json_object();
    for (void *at = json_object_iter(recorder->inputs); at;
         at = json_object_iter_next(recorder->inputs, at)) {
        char *path = xstrdup(json_object_iter_key(at));
        escape_percent_undo(path);
        if (guest_wrote(recorder, path, inode_at(path)))
            json_object_set_new(written, json_object_iter_key(at), json_true());
        free(path);
    }
    return written;
}

static void judge(struct input_recorder *recorder, const struct sighting *sighting, json_t *own)
{
    char *key = escape_percent(sighting->path);
    bool is_lost = sighting->held < 0 && !inode_at(sighting->path);
    if (is_intact(sighting)) {
        if (S_ISREG(sighting->status.st_mode)) /* it was at most opened for writing */
            json_object_del(own, key);
    } else if (guest_wrote(recorder, sighting->path, inode_of(&sighting->status)) ||
               (is_lost && recorder->written_paths.count > 0)) {
        json_object_set_new(own, key, json_true());
    } else {
        blame(recorder, sighting->path);
    }
    free(key);
}

json_t *input_recorder_finish(struct input_recorder *recorder)
{
    json_t *own = find_written_inputs(recorder);
    for (size_t i = 0; i < recorder->sighting_count; i++)
        judge(recorder, &recorder->sightings[i], own);
    return json_pack("{sO so ss?}", "inputs", recorder->inputs, "own", own, "changed",
                     recorder->changed);
}

void input_recorder_destroy(struct input_recorder *recorder)
{
    for (size_t i = 0; i < recorder->sighting_count; i++) {
        let_go(&recorder->sightings[i]);
        json_decref(recorder->sightings[i].state);
        free(recorder->sightings[i].path);
    }
    free(recorder->sightings);
    free(recorder->changed);
    json_decref(recorder->inputs);
    json_decref(recorder->program);
    map_destroy(&recorder->sighting_numbers);
    map_destroy(&recorder->written_paths);
    map_destroy(&recorder->written_inodes);
}
