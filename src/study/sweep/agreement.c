#include "study/sweep/agreement.h"

#include "base/alloc.h"
#include "base/files.h"
#include "base/host.h"
#include "base/progress_meter.h"
#include "study/support/digest.h"
#include "study/support/escape.h"
#include "study/sweep/inputs.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define CHANGE_PREFIX "changed-"

void agreement_init(struct agreement *agreement, char *work)
{
    *agreement = (struct agreement){0};
    agreement->work = work;
}

void agreement_destroy(struct agreement *agreement)
{
    free(agreement->work);
    map_destroy(&agreement->agreed);
}

static bool read_link(const char *link, char text[PATH_MAX])
{
    ssize_t length = readlink(link, text, PATH_MAX - 1);
    text[length < 0 ? 0 : length] = '\0';
    return length >= 0;
}

/* Pins the answer to a question about a file, or clears `matches` if another answer is pinned. */
static bool pin(struct agreement *agreement, uint64_t question, const char *answer, bool *matches,
                struct error *error)
{
    if (map_find(&agreement->agreed, digest_text(question, answer)))
        return true;
    char pinned[PATH_MAX];
    char *link = xasprintf("%s/input-%016" PRIx64, agreement->work, question);
    int failure = symlink(answer, link) == 0 ? 0 : errno;
    bool ok = !failure || failure == EPERM || failure == EOPNOTSUPP ||
              (failure == EEXIST && read_link(link, pinned)) ||
              file_error("write in", agreement->work, error);
    if (ok && failure == EEXIST && strcmp(pinned, answer) != 0)
        *matches = false;
    else if (ok)
        map_insert(&agreement->agreed, digest_text(question, answer));
    free(link);
    return ok;
}

/* One run may have read a file that another only looked for. Then they can be compared only in
 * whether it was there. */
static bool pin_input(struct agreement *agreement, const char *key, const json_t *state,
                      bool *matches, struct error *error)
{
    uint64_t file = digest_text(0, key);
    if (!pin(agreement, file, input_is_absent(state) ? "absent" : "present", matches, error))
        return false;
    return !*matches || pin(agreement, digest_number(file, input_has_content(state)),
                            json_string_value(state) ?: "unknown", matches, error);
}

bool agreement_admit(struct agreement *agreement, json_t *inputs, const json_t *exempt,
                     bool *admitted, struct error *error)
{
    *admitted = true;
    for (void *at = json_object_iter(inputs); at && *admitted;
         at = json_object_iter_next(inputs, at)) {
        const char *key = json_object_iter_key(at);
        if (!json_object_get(exempt, key) &&
            !pin_input(agreement, key, json_object_iter_value(at), admitted, error))
            return false;
        if (!*admitted)
            agreement_warn(agreement, key);
    }
    return true;
}

static void print_warning(const char *key)
{
    char *label = escape_percent_as_label(key);
    progress_meter_hide(&(struct progress_meter){.on_terminal = host_can_redraw_line()});
    warning("'%s' changed during the sweep; the runs that this affects are left to do", label);
    free(label);
}

void agreement_warn(const struct agreement *agreement, const char *key)
{
    char *link = xasprintf("%s/" CHANGE_PREFIX "%016" PRIx64, agreement->work, digest_text(0, key));
    if (symlink(key, link) == 0 || errno != EEXIST)
        print_warning(key);
    free(link);
}

void agreement_repeat_warnings(const struct agreement *agreement)
{
    struct words names = {0};
    directory_list(agreement->work, &names);
    for (size_t i = 0; i < names.count; i++) {
        char key[PATH_MAX];
        char *link = path_from(agreement->work, names.items[i]);
        if (strncmp(names.items[i], CHANGE_PREFIX, strlen(CHANGE_PREFIX)) == 0 &&
            read_link(link, key))
            print_warning(key);
        free(link);
    }
    words_destroy(&names);
}
