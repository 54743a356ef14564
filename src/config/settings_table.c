#include "config/settings.h"

#define KIB (UINT64_C(1) << 10)
#define MIB (KIB << 10)
#define GIB (MIB << 10)
#define TIB (GIB << 10)

#define MAX_LATENCY     100000
#define MAX_KERNEL_COST 100000000
#define MAX_RUN_CYCLES  UINT64_C(1000000000000000000)
#define MAX_SEED        INT64_MAX /* the statistics file holds signed 64-bit numbers */

/* Sources of the defaults. docs/settings.md gives the references. */
#define PFTOUCH_TABLE "PfTouch, table 1"
#define PFTOUCH_TEXT  "PfTouch"
#define PFTOUCH_CODE  "PfTouch's gem5 fork"
#define INTEL_MAY     "Intel: may abort"
#define ESTIMATE      "estimate"

/* A row does not compile unless the member has the C type that its kind of setting needs. */
#define MEMBER(member, c_type)                                                                     \
    _Generic(((struct config *)NULL)->member, __typeof__(c_type) : offsetof(struct config, member))

#define COUNT(member, low, high) #member, MEMBER(member, uint64_t), SETTING_COUNT, low, high, NULL
#define SIZE(member, low, high)  #member, MEMBER(member, uint64_t), SETTING_SIZE, low, high, NULL
#define SWITCH(member)           #member, MEMBER(member, bool), SETTING_SWITCH, 0, 0, NULL
#define CHOICE(member, choices)  #member, MEMBER(member, unsigned), SETTING_CHOICE, 0, 0, choices
#define DESIGN(member)           #member, MEMBER(member, unsigned), SETTING_DESIGN, 0, 0, NULL

static const char *const topologies[] = {[TOPOLOGY_MESH] = "mesh", [TOPOLOGY_RING] = "ring", NULL};
static const char *const region_modes[] = {
    [REGION_MARKED] = "marked", [REGION_WHOLE] = "whole", NULL};

const struct setting setting_table[] = {
    {COUNT(machine.cores, 1, MAX_CORES), "16", PFTOUCH_TABLE, "Number of cores (--cores)."},

    {COUNT(core.frequency_mhz, 1, 100000), "2000", ESTIMATE,
     "Clock rate. It only converts cycles to the time that the guest's clocks show."},
    {COUNT(core.instruction_cycles, 1, 64), "1", PFTOUCH_TABLE,
     "Cycles for an instruction with no memory access."},
    {COUNT(core.pause_cycles, 1, 1000), "1", ESTIMATE, "Cycles for a pause instruction."},

    {SIZE(l1i.size, 2 * LINE_BYTES, 16 * MIB), "32KiB", PFTOUCH_TABLE,
     "Capacity of each core's instruction cache."},
    {COUNT(l1i.ways, 1, 64), "8", PFTOUCH_TABLE, "Lines in each set."},
    {COUNT(l1i.latency, 1, 64), "1", PFTOUCH_TABLE,
     "Cycles for a hit. Each block of code that is fetched pays all but the first."},

    {SIZE(l1d.size, 2 * LINE_BYTES, 16 * MIB), "32KiB", PFTOUCH_TABLE,
     "Capacity of each core's data cache, which holds a transaction's write set."},
    {COUNT(l1d.ways, 1, 64), "8", PFTOUCH_TABLE, "Lines in each set."},
    {COUNT(l1d.latency, 1, 64), "1", PFTOUCH_TABLE,
     "Cycles for each access that hits. They overlap with the instruction's own cycle."},

    {SIZE(l2.size, LINE_BYTES, GIB), "8MiB", PFTOUCH_TABLE,
     "Capacity of the shared, inclusive cache, over all its banks."},
    {COUNT(l2.ways, 1, 64), "16", PFTOUCH_TABLE, "Lines in each set."},
    {COUNT(l2.banks, 0, MAX_CORES), "0", PFTOUCH_TABLE,
     "Number of banks, at most machine.cores. 0 is one for each core."},
    {COUNT(l2.tag_latency, 1, MAX_LATENCY), "24", PFTOUCH_TABLE,
     "Cycles to look a line up in the tags and the directory."},
    {COUNT(l2.data_latency, 0, MAX_LATENCY), "12", PFTOUCH_TABLE,
     "Further cycles to read a line's data."},

    {SIZE(memory.size, MIB, TIB), "2GiB", PFTOUCH_TABLE, "Capacity of physical memory."},
    {COUNT(memory.latency, 1, MAX_LATENCY), "200", PFTOUCH_TABLE, "Cycles for an access."},
    {COUNT(memory.jitter, 0, MAX_LATENCY), "1", PFTOUCH_TABLE,
     "Each access takes up to this many extra cycles, drawn from simulator.seed."},

    {CHOICE(network.topology, topologies), "mesh", PFTOUCH_TABLE, "How the cores are connected."},
    {COUNT(network.columns, 0, MAX_CORES), "0", PFTOUCH_TABLE,
     "Width of the mesh, at most machine.cores. 0 makes it as square as possible."},
    {SIZE(network.flit_size, 1, 256), "16", PFTOUCH_TABLE, "Bytes in a flit."},
    {SIZE(network.header_size, 1, 64), "8", PFTOUCH_TABLE,
     "Bytes in a message besides its data. By default a control message is 1 flit, and one that "
     "carries a line is 5."},
    {COUNT(network.link_latency, 0, MAX_LATENCY), "1", PFTOUCH_TABLE, "Cycles to cross a link."},
    {COUNT(network.router_latency, 1, MAX_LATENCY), "1", ESTIMATE, "Cycles to cross a router."},
    {COUNT(network.cycles_per_flit, 1, 16), "1", PFTOUCH_TABLE,
     "Cycles for which each flit occupies a link."},

    {DESIGN(htm.design), "base", NULL, "The transactional memory design (--design)."},
    {COUNT(htm.nesting_limit, 1, 255), "7", ESTIMATE,
     "How deep transactions may nest. One level more aborts."},
    {COUNT(htm.begin_cycles, 1, MAX_LATENCY), "10", ESTIMATE, "Cycles to start a transaction."},
    {COUNT(htm.commit_cycles, 1, MAX_LATENCY), "10", ESTIMATE, "Cycles to commit a transaction."},
    {COUNT(htm.abort_cycles, 1, MAX_LATENCY), "50", ESTIMATE, "Cycles to roll a transaction back."},
    {SWITCH(htm.keep_written_lines), "true", ESTIMATE,
     "L1 replacement spares speculatively written lines while the set has another."},
    {SWITCH(htm.interrupt_sets_retry), "true", PFTOUCH_TEXT,
     "An abort that an interrupt causes has the retry bit in its status."},
    {SWITCH(htm.x87_aborts), "true", INTEL_MAY, "x87 and MMX instructions abort a transaction."},
    {SWITCH(htm.vzeroupper_aborts), "true", INTEL_MAY, "vzeroupper aborts a transaction."},
    {SWITCH(htm.nontemporal_aborts), "true", INTEL_MAY, "Non-temporal moves abort a transaction."},

    {COUNT(runtime.max_attempts, 0, 1000000), "6", PFTOUCH_CODE,
     "Speculative attempts that libhtmrt makes at a section before it takes the lock."},

    {COUNT(os.syscall_cycles, 1, MAX_KERNEL_COST), "500", ESTIMATE, "Cycles for a system call."},
    {COUNT(os.page_fault_cycles, 1, MAX_KERNEL_COST), "4000", ESTIMATE,
     "Cycles for a page fault's trap and handler."},
    {COUNT(os.page_clear_cycles, 0, MAX_KERNEL_COST), "16000", ESTIMATE,
     "Further cycles to zero a fresh anonymous page: 64 misses of about 250 cycles."},
    {COUNT(os.timer_period, 1000, 1000000000), "8000000", ESTIMATE,
     "Cycles between a core's timer interrupts, by default 250 Hz. It must be more than "
     "os.timer_cycles plus os.context_switch_cycles."},
    {COUNT(os.timer_cycles, 1, MAX_KERNEL_COST), "4000", ESTIMATE, "Cycles for a timer interrupt."},
    {COUNT(os.context_switch_cycles, 1, MAX_KERNEL_COST), "2000", ESTIMATE,
     "Cycles to switch a core to another thread."},
    {COUNT(os.random_seed, 0, MAX_SEED), "1", NULL,
     "Seeds the random numbers that the guest gets from the system."},

    {CHOICE(region.mode, region_modes), "marked", NULL,
     "What is measured: the region that the program marks, or the whole run whatever its marks."},
    {SWITCH(region.warm_caches), "false", NULL,
     "Simulate the code outside the region in full, without counting it, instead of "
     "fast-forwarding it."},

    {COUNT(simulator.seed, 0, MAX_SEED), "1", NULL, "Seeds the timing jitter (--seed)."},
    {COUNT(simulator.max_cycles, 0, MAX_RUN_CYCLES), "0", NULL,
     "Stops the run after this many cycles, counting those outside the region (--max-cycles). "
     "0 is no limit."},
    {SWITCH(simulator.run_ahead), "true", NULL,
     "Let cores run ahead of the global clock. This changes the simulator's speed, not its "
     "results."},
    {SWITCH(simulator.park_spins), "true", NULL,
     "Skip over spin loops. This changes the simulator's speed, not its results."},
};

const size_t setting_count = COUNT_OF(setting_table);
