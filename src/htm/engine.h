/* What the parts of the transaction engine share. Private to this folder. */
#pragma once

#include "htm/transaction.h"

/* The flags of a struct claim. */
enum claim_flag {
    CLAIM_SPECULATIVE = 1 << 0,
    CLAIM_WRITES = 1 << 1,
    CLAIM_POWER = 1 << 2,
    /* In a reply. */
    CLAIM_NACK = 1 << 3,
    CLAIM_PLEA = 1 << 4,
    CLAIM_DEMAND = 1 << 5, /* a CIT's plea, which cannot be overridden */
};

/* A conflict, as one of its two sides sees it. */
struct conflict {
    line_t line;
    bool write;         /* the request is to write */
    bool local;         /* both sides share a core, so there is no message */
    struct claim other; /* the request's claim or, for the requester, the reply */
};

/* Decides who wins when a request conflicts with a speculative transaction. */
struct arbiter {
    /* What a transaction tells the other side of a conflict on a line that it `writes` or reads. */
    uint64_t (*priority)(const struct transaction *transaction, bool writes);
    /* The holder's side. It may set flags in `reply`. */
    enum verdict (*contest)(struct transaction *holder, const struct conflict *conflict,
                            uint16_t *reply);
    /* The requester's side, if there is a reply and the attempt that asked is still running. */
    void (*contested)(struct transaction *requester, const struct conflict *conflict);
};

extern const struct arbiter requester_wins_arbiter, power_arbiter, logtm_arbiter, please_arbiter,
    fastm_arbiter;

static inline cycle_t engine_now(const struct transaction *transaction)
{
    return transaction->htm->events->now;
}

static inline void engine_count(const struct transaction *transaction, enum counter counter)
{
    transaction->htm->counters->value[counter]++;
}

static inline void engine_report(const struct transaction *transaction, struct report *report)
{
    report->context = transaction->context;
    observers_notify(transaction->htm->observers, report);
}

static inline struct set_sizes set_sizes_of(const struct transaction *transaction)
{
    const struct footprint *footprint = &transaction->footprint;
    return (struct set_sizes){(uint32_t)(footprint->lines.count - footprint->copies),
                              (uint32_t)footprint->copies};
}

static inline uint8_t *shared_bytes(const struct transaction *transaction, line_t line)
{
    return physical_bytes(transaction->htm->physical, line << LINE_SHIFT);
}

/* Whether the hardware takes the line to be in the read or write set. */
static inline bool may_have(const struct transaction *transaction, line_t line)
{
    if (transaction->state == TRANSACTION_UNDOING)
        return footprint_has_written(&transaction->footprint, line);
    return footprint_has(&transaction->footprint, line) ||
           (transaction->signature.words && signature_may_have(&transaction->signature, line));
}

static inline bool conflicts_with(const struct transaction *transaction, line_t line, bool write)
{
    return transaction->state != TRANSACTION_NONE &&
           (write ? may_have(transaction, line)
                  : footprint_has_written(&transaction->footprint, line));
}

/* A time that no two contexts share. */
static inline uint64_t timestamp_of(const struct transaction *transaction, cycle_t time)
{
    return time * MAX_CORES + transaction->context;
}

static inline struct attempt_id attempt_of(const struct claim *claim)
{
    return (struct attempt_id){claim->attempt, claim->context};
}

/* For a cause that has no killer. `line` may be NO_LINE. */
static inline struct abort_report reason_of(enum abort_cause cause, line_t line)
{
    return (struct abort_report){.cause = cause, .line = line, .killer.context = NO_CONTEXT};
}

/* Sets the deadline for a miss that may be part of a deadlock. */
static inline void start_timeout(struct transaction *transaction)
{
    const struct htm *htm = transaction->htm;
    event_move(htm->events, &transaction->deadline,
               htm->events->now + htm->config->htm.timeout_cycles);
}

/* ---- transaction.c ---- */

void abort_with(struct transaction *transaction, struct abort_report report, uint64_t status);
void force_with(struct transaction *transaction, struct abort_report report, uint64_t status);

/* Publishes the stores, and stops tracking. */
void commit_footprint(struct transaction *transaction);

/* ---- guard.c: probes and replacements ---- */

void guard_init(struct transaction *transaction);
struct claim claim_of(const struct transaction *transaction, bool writes);

/* Aborts the transaction for a conflict, and says what the cache may then do with a request. */
enum verdict lose(struct transaction *transaction, const struct conflict *conflict);

/* The `contested` of an arbiter under which a nack is final. */
void lose_to_nack(struct transaction *requester, const struct conflict *conflict);

/* Settles an access with the other contexts of its core. If it returns false, the client waits. */
bool siblings_yield(struct transaction *transaction, line_t line, struct claim claim);

/* Asks for `settled` calls, or stops asking. Calls come in pairs. */
static inline void set_attentive(struct transaction *transaction, bool attentive)
{
    transaction->cache->guard->attentive += attentive ? 1 : -1U;
}

/* ---- section.c ---- */

/* Counts the context as stalled, until its next access or the end of its transaction. */
void stall(struct transaction *transaction);

/* ---- lock_write.c: turning irrevocable, for a CIT's early commit or an overflow ---- */

void lock_write_start(struct transaction *transaction, struct abort_report reason);
void lock_write_advance(struct transaction *transaction);
void lock_write_time_out(struct transaction *transaction);
void lock_write_force(struct transaction *transaction, struct abort_report reason);

/* ---- injection.c ---- */

void injection_plan(struct transaction *transaction, cycle_t time);
void injection_strike(struct transaction *transaction);

/* ---- designs/ ---- */

enum verdict cit_contest(struct transaction *holder, const struct conflict *conflict,
                         uint16_t *reply);

/* Returns false if the miss has caused an early commit instead. */
bool cit_may_miss(struct transaction *transaction, line_t line);
void cit_time_out(struct transaction *transaction);

/* Returns true if the transaction is going to commit, rather than abort. */
bool overflow_commits(const struct transaction *transaction);

bool token_lets_commit(struct transaction *transaction);
void token_release(struct transaction *transaction);

/* Sends the refetch for an outstanding plea, or validates the line once it is back. */
void plea_advance(struct transaction *transaction);
void plea_withdraw(struct transaction *transaction);
