#include "elide/playing.h"

#include "support/command.h"
#include "support/test.h"

#define ELIDED       "--elide --cores 4 --set os.timer_period=50000 "
#define ALWAYS_ABORT " --set inject.abort_percent=100 --set inject.status=0"

void for_each_manner(void (*use)(const char *options, const void *argument), const void *argument)
{
    use(ELIDED "--design base", argument);
    use(ELIDED "--design lock", argument);
    use(ELIDED "--design coo", argument);
    use(ELIDED "--design logtm", argument);
    use(ELIDED "--design cit" ALWAYS_ABORT, argument);
    use(ELIDED "--design lazy-irr" ALWAYS_ABORT, argument);
}

struct part {
    const char *guest, *scenario;
};

static void play_part(const char *options, const void *argument)
{
    const struct part *part = argument;
    play(part->guest, part->scenario, options);
}

void play_all_elided(const char *guest)
{
    struct command list = shell("'" GUEST_DIR "/%s' --list", guest);
    assert_status(&list, 0);
    assert_string_not_equal(list.out, "");
    for (char *rest = list.out; *rest;)
        for_each_manner(play_part, &(struct part){guest, strsep(&rest, "\n")});
    command_free(&list);
}
