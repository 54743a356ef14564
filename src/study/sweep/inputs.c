#include "study/sweep/inputs.h"

#include "base/alloc.h"
#include "base/files.h"
#include "study/support/digest.h"
#include "study/support/escape.h"
#include "study/support/layout.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define ABSENT "absent"

static bool digest_listing(const char *path, uint64_t *digest)
{
    struct words names = {0};
    bool listed = directory_list(path, &names);
    *digest = digest_words(0, &names);
    words_destroy(&names);
    return listed;
}

json_t *input_state_of_content(uint64_t digest)
{
    return json_sprintf(CONTENT_MARK "%016" PRIx64, digest);
}

json_t *input_state(const char *path, bool with_content)
{
    struct stat info;
    uint64_t digest = 0;
    if (stat(path, &info) != 0)
        return json_string(ABSENT);
    if (!S_ISREG(info.st_mode) && !S_ISDIR(info.st_mode))
        return json_string("special");
    if (with_content && (S_ISDIR(info.st_mode) ? digest_listing : digest_file)(path, &digest))
        return input_state_of_content(digest);
    return S_ISDIR(info.st_mode) ? json_string("folder")
                                 : json_sprintf("size %jd", (intmax_t)info.st_size);
}

bool input_has_content(const json_t *state)
{
    const char *text = json_string_value(state);
    return text && strncmp(text, CONTENT_MARK, strlen(CONTENT_MARK)) == 0;
}

bool input_is_absent(const json_t *state)
{
    return strcmp(json_string_value(state) ?: "", ABSENT) == 0;
}

bool input_states_conflict(const json_t *a, const json_t *b)
{
    if (input_has_content(a) == input_has_content(b))
        return !json_equal(a, b);
    return input_is_absent(a) || input_is_absent(b);
}

static bool is_unchanged(const char *key, const json_t *state, json_t *known)
{
    char *question = xasprintf("%d%s", input_has_content(state), key);
    if (!json_object_get(known, question)) {
        char *path = xstrdup(key);
        escape_percent_undo(path);
        json_object_set_new(known, question, input_state(path, input_has_content(state)));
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
