/* Every parameter of a run. Each member is the setting SECTION.KEY of the same name; the table in
 * settings_table.c holds its default, range and meaning. Times are cycles, sizes are bytes. */
#pragma once

#include "base/common.h"
#include "base/error.h"

/* A run's design is a set of these. */
enum design {
    DESIGN_BASE = 1 << 0,
    DESIGN_LOCK = 1 << 1,
};

enum topology {
    TOPOLOGY_MESH,
    TOPOLOGY_RING,
};

enum region_mode {
    REGION_MARKED,
    REGION_WHOLE,
};

struct l1_config {
    uint64_t size;
    uint64_t ways;
    uint64_t latency;
};

struct network_config {
    unsigned topology; /* enum topology */
    uint64_t columns;
    uint64_t flit_size;
    uint64_t header_size;
    uint64_t link_latency;
    uint64_t router_latency;
    uint64_t cycles_per_flit;
};

struct config {
    struct {
        uint64_t cores;
    } machine;
    struct {
        uint64_t frequency_mhz;
        uint64_t instruction_cycles;
        uint64_t pause_cycles;
    } core;
    struct l1_config l1i;
    struct l1_config l1d;
    struct {
        uint64_t size;
        uint64_t ways;
        uint64_t banks;
        uint64_t tag_latency;
        uint64_t data_latency;
    } l2;
    struct {
        uint64_t size;
        uint64_t latency;
        uint64_t jitter;
    } memory;
    struct network_config network;
    struct {
        unsigned design; /* a set of enum design */
        uint64_t nesting_limit;
        uint64_t begin_cycles;
        uint64_t commit_cycles;
        uint64_t abort_cycles;
        bool keep_written_lines;
        bool interrupt_sets_retry;
        bool x87_aborts;
        bool vzeroupper_aborts;
        bool nontemporal_aborts;
    } htm;
    struct {
        uint64_t max_attempts;
    } runtime;
    struct {
        uint64_t syscall_cycles;
        uint64_t page_fault_cycles;
        uint64_t page_clear_cycles;
        uint64_t timer_period;
        uint64_t timer_cycles;
        uint64_t context_switch_cycles;
        uint64_t random_seed;
    } os;
    struct {
        unsigned mode; /* enum region_mode */
        bool warm_caches;
    } region;
    struct {
        uint64_t seed;
        uint64_t max_cycles;
        bool run_ahead;
        bool park_spins;
    } simulator;
};

/* The defaults: the `inorder16` machine with the `base` design. */
struct config config_default(void);

/* Sets the setting called `name`. On failure `config` is as it was. */
bool config_set(struct config *config, const char *name, const char *value, struct error *error);

/* Applies "SECTION.KEY=VALUE". */
bool config_assign(struct config *config, const char *assignment, struct error *error);

/* Checks what no single setting can: that the caches and the network can be built. */
bool config_validate(const struct config *config, struct error *error);
