/* Transfers between the accounts of a large ledger. Most go between a few busy accounts, and some
 * reach one that has lain unused. If the ledger outgrows memory, that one may have been swapped
 * out, and the transaction meets a major page fault. */
#include "common/workload.h"

enum {
    OPENING_BALANCE = 1000,
    AUDIT_STEPS = 64,
};

struct account {
    LINE_ALIGNED int64_t balance;
    uint64_t transfers;
    uint64_t digest;
};

struct ledger {
    struct options options;
    uint64_t transfers, megabytes, busy_accounts, dormant_permille;
    uint64_t account_count;
    struct account *accounts;
};

static struct account *choose_account(const struct ledger *ledger, struct random *random)
{
    bool dormant = random_below(random, 1000) < ledger->dormant_permille;
    return &ledger->accounts[random_below(random,
                                          dormant ? ledger->account_count : ledger->busy_accounts)];
}

/* The digest stands for the checks that a real posting would make. */
static void post(struct account *account, int64_t amount)
{
    struct account updated = *(volatile struct account *)account;
    for (int step = 0; step < AUDIT_STEPS; step++)
        updated.digest = scramble(updated.digest + amount);
    updated.balance += amount;
    updated.transfers++;
    *account = updated;
}

static void make_transfers(const struct worker *worker, void *shared)
{
    const struct ledger *ledger = shared;
    struct share share = worker_share(worker, ledger->transfers);
    for (uint64_t transfer = share.begin; transfer < share.end; transfer++) {
        struct random random = random_stream(ledger->options.seed, transfer);
        struct account *from = choose_account(ledger, &random);
        struct account *to = choose_account(ledger, &random);
        int64_t amount = 1 + random_below(&random, OPENING_BALANCE);
        htm_begin();
        post(from, -amount);
        post(to, amount);
        htm_end();
    }
}

int main(int argc, char **argv)
{
    struct ledger ledger = {
        .transfers = 16384, .megabytes = 16, .busy_accounts = 1024, .dormant_permille = 5};
    const struct size_option sizes[] = {
        {"transfers", &ledger.transfers, 1, 1 << 30, "transfers, a transaction each"},
        {"megabytes", &ledger.megabytes, 1, 1 << 20, "size of the ledger"},
        {"busy-accounts", &ledger.busy_accounts, 1, 1 << 14, "accounts that most transfers use"},
        {"dormant-permille", &ledger.dormant_permille, 0, 1000,
         "chance in 1000 of any other account"},
        {0},
    };
    ledger.options = options_parse(argc, argv, WORKLOAD_SUMMARY, sizes);
    ledger.account_count = (ledger.megabytes << 20) / sizeof(struct account);
    ledger.accounts = allocate(ledger.account_count, sizeof(struct account));
    for (uint64_t i = ledger.account_count; i-- > 0;)
        ledger.accounts[i].balance = OPENING_BALANCE;

    team_run(&ledger.options, make_transfers, &ledger);

    uint64_t money = 0, postings = 0;
    for (uint64_t i = 0; i < ledger.account_count; i++) {
        money += ledger.accounts[i].balance;
        postings += ledger.accounts[i].transfers;
    }
    verify(postings == 2 * ledger.transfers, "a posting was lost");
    verify(money == ledger.account_count * OPENING_BALANCE, "the ledger does not balance");
    printf("ledger: ok, %" PRIu64 " transfers, and it balances\n", ledger.transfers);
    return 0;
}
