#include "base/event_queue.h"
#include "base/random.h"
#include "support/test.h"

struct probe {
    struct event event;
    uint64_t posted_as; /* its place in the order of posting */
    bool fired;
};

static void fire(struct event *event)
{
    CONTAINER_OF(event, struct probe, event)->fired = true;
}

static bool comes_before(const struct probe *a, const struct probe *b)
{
    if (a->event.time != b->event.time)
        return a->event.time < b->event.time;
    return a->event.rank != b->event.rank ? a->event.rank < b->event.rank
                                          : a->posted_as < b->posted_as;
}

static struct probe *first_posted(struct probe *probes, size_t count)
{
    struct probe *first = NULL;
    for (struct probe *probe = probes; probe < probes + count; probe++)
        if (probe->event.posted && (!first || comes_before(probe, first)))
            first = probe;
    return first;
}

TEST(events_fire_by_time_then_rank_then_posting)
{
    static const uint64_t spreads[] = {2, 70, EVENT_WHEEL_SLOTS + 2, 4 * EVENT_WHEEL_SLOTS};
    static struct event_queue queue;
    static struct probe probes[40];
    struct random random = random_stream(1, 0);
    for (uint64_t turn = 0; turn < 200000; turn++) {
        struct probe *probe = &probes[random_below(&random, COUNT_OF(probes))];
        if (!probe->event.posted) {
            *probe = (struct probe){{.fire = fire, .rank = random_below(&random, 3)}, turn, false};
            if (random_below(&random, 2)) /* a context's turn, quick or not */
                probe->event.rank = RANK_CONTEXT + 2 * (unsigned)(probe - probes);
            uint64_t spread = spreads[turn / 5000 % COUNT_OF(spreads)];
            event_post(&queue, &probe->event, queue.now + random_below(&random, spread));
        } else if (random_below(&random, 4) == 0) {
            event_cancel(&queue, &probe->event);
        } else {
            const struct probe *expected = first_posted(probes, COUNT_OF(probes));
            assert_int_equal(event_queue_next_time(&queue), expected->event.time);
            assert_true(event_queue_step(&queue));
            assert_true(expected->fired);
            assert_int_equal(queue.now, expected->event.time);
        }
    }
}

TEST(an_empty_queue_has_no_next_time)
{
    static struct event_queue queue;
    struct probe probe = {.event.fire = fire};
    event_post(&queue, &probe.event, 7);
    event_cancel(&queue, &probe.event);
    assert_int_equal(event_queue_next_time(&queue), CYCLE_NEVER);
    assert_false(event_queue_step(&queue));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(events_fire_by_time_then_rank_then_posting),
        cmocka_unit_test(an_empty_queue_has_no_next_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
