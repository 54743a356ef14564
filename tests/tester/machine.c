/* Machines so small and uneven that every race is common. */
#include "config/settings.h"
#include "trial.h"

static uint64_t between(struct random *random, uint64_t low, uint64_t high)
{
    return low + random_below(random, high - low + 1);
}

static struct cache_config tiny_cache(struct random *random, uint64_t most_ways)
{
    uint64_t ways = between(random, 1, most_ways);
    return (struct cache_config){2 * ways * LINE_BYTES, ways, between(random, 1, 3)};
}

static unsigned policy_count(void)
{
    struct error error;
    const struct setting *setting = setting_find("please.policy", &error);
    unsigned count = 0;
    while (setting->choices[count])
        count++;
    return count;
}

static void draw_memory_system(struct config *config, struct random *random)
{
    config->machine.cores = between(random, 2, 6);
    config->machine.contexts_per_core = one_in(random, 4) ? 2 : 1;
    config->l1i = tiny_cache(random, 2);
    config->l1d = tiny_cache(random, 4);
    config->private_l2 = one_in(random, 4) ? tiny_cache(random, 4) : (struct cache_config){0};
    config->l2.banks = between(random, 1, 2);
    config->l2.ways = between(random, 1, 8);
    config->l2.size =
        2 * config->l2.ways * LINE_BYTES * (one_in(random, 2) ? 8 : between(random, 1, 2));
    config->l2.tag_latency = between(random, 1, 6);
    config->l2.data_latency = between(random, 0, 6);
    config->memory.latency = between(random, 0, 40);
    config->memory.jitter = between(random, 0, 40);
    config->network.topology = one_in(random, 2) ? TOPOLOGY_MESH : TOPOLOGY_RING;
    config->network.jitter = (UINT64_C(1) << between(random, 0, 10)) - 1;
}

static void draw_designs_settings(struct config *config, struct random *random)
{
    config->htm.read_set = between(random, READ_SET_PERFECT, READ_SET_L1);
    config->htm.signature_bits = 64;
    config->htm.signature_hashes = between(random, 1, 2);
    config->htm.overflow_set = between(random, 0, 2);
    config->htm.retry_cycles = between(random, 1, 50);
    config->htm.timeout_cycles = between(random, 100, 2000);
    config->htm.keep_written_lines = one_in(random, 2);
    config->htm.token_first = one_in(random, 2);
    config->cit.queue_entries = between(random, 0, 3);
    config->please.policy = random_below(random, policy_count());
    config->please.plea_bits = between(random, 1, 8);
    config->please.refetch_first = one_in(random, 4);
    config->hybrid.buffer_ways = between(random, 2, 4);
    config->hybrid.buffer_size = config->hybrid.buffer_ways * LINE_BYTES * between(random, 1, 2);
    config->runtime.max_attempts = between(random, 1, 6);
    config->inject.abort_percent = one_in(random, 4) ? 10 : 0;
    config->inject.window = 200;
}

struct config random_machine(unsigned designs, uint64_t seed)
{
    struct random random = random_stream(seed, UINT64_MAX);
    struct config config = config_default();
    struct error error;
    config.htm.design = designs;
    config.simulator.seed = seed;
    do {
        draw_memory_system(&config, &random);
        draw_designs_settings(&config, &random);
    } while (!config_validate(&config, &error));
    return config;
}
