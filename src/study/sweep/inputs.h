/* The files that a run used, and whether they are still as they were.
 *
 * A file that was read is known by a digest of its content. One that was only looked for is known
 * by its kind and size, or by its absence, so a library that turns up earlier in a search path is
 * noticed too. What the guest wrote before reading it is its output, and is left out. */
#pragma once

#include "base/file_watcher.h"
#include "base/map.h"

#include <jansson.h>

/* `watcher` goes to the simulator. */
struct input_recorder {
    struct file_watcher watcher;
    json_t *inputs; /* { PATH: STATE }, with each path escaped as in a URL */
    struct map written;
};

void input_recorder_init(struct input_recorder *recorder);
void input_recorder_destroy(struct input_recorder *recorder);

/* `known` is an object that remembers each file's state, so that it is read once for all runs. */
bool inputs_are_unchanged(json_t *inputs, json_t *known);
