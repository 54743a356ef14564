#include "study/sweep/inputs.h"

#include "base/alloc.h"
#include "config/text.h"
#include "study/support/digest.h"
#include "study/support/escape.h"
#include "study/support/files.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define CONTENT_MARK "content "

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

static bool digest_listing(const char *path, uint64_t *digest)
{
    struct words names = {0};
    bool listed = directory_list(path, &names);
    *digest = digest_words(0, &names);
    words_destroy(&names);
    return listed;
}

static json_t *state_of(const char *path, bool with_content)
{
    struct stat info;
    uint64_t digest = 0;
    if (stat(path, &info) != 0)
        return json_string("absent");
    if (!S_ISREG(info.st_mode) && !S_ISDIR(info.st_mode))
        return json_string("special");
    if (with_content && (S_ISDIR(info.st_mode) ? digest_listing : digest_file)(path, &digest))
        return json_sprintf(CONTENT_MARK "%016" PRIx64, digest);
    return S_ISDIR(info.st_mode) ? json_string("folder")
                                 : json_sprintf("size %jd", (intmax_t)info.st_size);
}

static bool has_content(const json_t *state)
{
    const char *text = json_string_value(state);
    return text && strncmp(text, CONTENT_MARK, strlen(CONTENT_MARK)) == 0;
}

static void note(struct file_watcher *watcher, const char *path, enum file_use use)
{
    struct input_recorder *recorder = CONTAINER_OF(watcher, struct input_recorder, watcher);
    uint64_t digest = digest_text(0, path);
    if (is_ignored(path) || map_find(&recorder->written, digest))
        return;
    char *key = escape_percent(path);
    const json_t *earlier = json_object_get(recorder->inputs, key);
    if (use == FILE_WRITTEN) {
        map_insert(&recorder->written, digest);
        if (!has_content(earlier))
            json_object_del(recorder->inputs, key);
    } else if (!earlier || (use == FILE_READ && !has_content(earlier))) {
        json_object_set_new(recorder->inputs, key, state_of(path, use == FILE_READ));
    }
    free(key);
}

void input_recorder_init(struct input_recorder *recorder)
{
    *recorder = (struct input_recorder){.watcher.note = note, .inputs = json_object()};
}

void input_recorder_destroy(struct input_recorder *recorder)
{
    json_decref(recorder->inputs);
    map_destroy(&recorder->written);
}

static bool is_unchanged(const char *key, const json_t *state, json_t *known)
{
    char *question = xasprintf("%d%s", has_content(state), key);
    if (!json_object_get(known, question)) {
        char *path = xstrdup(key);
        escape_percent_undo(path);
        json_object_set_new(known, question, state_of(path, has_content(state)));
        free(path);
    }
    bool unchanged = json_equal(state, json_object_get(known, question));
    free(question);
    return unchanged;
}

bool inputs_are_unchanged(json_t *inputs, json_t *known)
{
    for (void *at = json_object_iter(inputs); at; at = json_object_iter_next(inputs, at)) {
        if (!is_unchanged(json_object_iter_key(at), json_object_iter_value(at), known))
            return false;
    }
    return json_is_object(inputs);
}
