/* What random_calls leaves in its directory. It keeps the tally in a mapped file, which needs no
 * descriptor and outlives a crash of the simulator. */
#pragma once

#define PLAY_FOLDER   "play"
#define TALLY_FILE    "tally"
#define CALLS_PER_RUN 3000

struct tally {
    _Atomic unsigned calls, successes;
    _Atomic unsigned impossible_results; /* below zero, but not an errno */
    unsigned last_number;
};
