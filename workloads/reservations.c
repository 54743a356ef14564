/* A ticket office. Each request is one coarse transaction: it compares several offers, books the
 * cheapest that has a seat, and files the booking under its customer. Some requests cancel instead.
 *
 * Records come from memory that the thread has never touched, so now and then a transaction meets
 * a page fault that only the fallback path can serve. */
#include "common/tree.h"
#include "common/workload.h"

enum {
    TABLES = 3,
    MAX_SEATS = 32,
    MAX_PRICE = 1000
};

struct offer {
    LINE_ALIGNED struct tree_node node;
    uint32_t price;
    uint32_t seats;
    uint32_t booked;
};

struct booking {
    struct booking *next;
    struct offer *offer;
};

struct customer {
    struct tree_node node;
    struct booking *bookings;
    uint64_t bill;
};

struct office {
    struct tree offer_tables[TABLES];
    struct tree customer_table;
    struct total open_bookings; /* as the workers counted them */
    struct options options;
    uint64_t requests, offers, customers, queries, cancel_percent;
    struct offer *offer_records;
    struct pool *pools; /* for customers and bookings, a line each */
};

_Static_assert(sizeof(struct customer) <= LINE_SIZE && sizeof(struct booking) <= LINE_SIZE,
               "both kinds of record come from one pool");

static void open_office(struct office *office)
{
    struct random random = random_stream(office->options.seed, INPUT_STREAM);
    office->offer_records = allocate(TABLES * office->offers, sizeof(struct offer));
    for (uint64_t i = 0; i < TABLES * office->offers; i++) {
        struct offer *offer = &office->offer_records[i];
        offer->price = 1 + random_below(&random, MAX_PRICE);
        offer->seats = 1 + random_below(&random, MAX_SEATS);
        tree_insert(&office->offer_tables[i % TABLES], &offer->node, i / TABLES);
    }
    uint64_t records = 2 * largest_share(&office->options, office->requests);
    office->pools = pools_create(office->options.threads, records, LINE_SIZE);
}

static struct offer *cheapest_offer(const struct office *office, struct random *random)
{
    struct offer *best = NULL;
    for (uint64_t i = 0; i < office->queries; i++) {
        const struct tree *table = &office->offer_tables[random_below(random, TABLES)];
        struct offer *offer = tree_find(table, random_below(random, office->offers));
        if (offer->booked < offer->seats && (!best || offer->price < best->price))
            best = offer;
    }
    return best;
}

/* Returns the number of bookings made, which is 0 if every offer that it tried was full. */
static int64_t book(struct office *office, uint64_t name, struct pool *pool, struct random *random)
{
    struct offer *offer = cheapest_offer(office, random);
    if (!offer)
        return 0;
    struct customer *customer = tree_find(&office->customer_table, name);
    if (!customer) {
        customer = pool_take(pool);
        *customer = (struct customer){0};
        tree_insert(&office->customer_table, &customer->node, name);
    }
    struct booking *booking = pool_take(pool);
    *booking = (struct booking){.next = customer->bookings, .offer = offer};
    customer->bookings = booking;
    customer->bill += offer->price;
    offer->booked++;
    return 1;
}

/* Cancels all of a customer's bookings, and returns how many there were. */
static int64_t cancel(struct office *office, uint64_t name)
{
    const struct customer *customer = tree_remove(&office->customer_table, name);
    if (!customer)
        return 0;
    int64_t count = 0;
    for (const struct booking *booking = customer->bookings; booking; booking = booking->next) {
        booking->offer->booked--;
        count++;
    }
    return count;
}

static void serve_requests(const struct worker *worker, void *shared)
{
    struct office *office = shared;
    struct pool *pool = &office->pools[worker->index];
    pool_adopt(pool);
    struct share share = worker_share(worker, office->requests);
    int64_t open_bookings = 0;
    for (uint64_t request = share.begin; request < share.end; request++) {
        struct random random = random_stream(office->options.seed, request);
        uint64_t name = random_below(&random, office->customers);
        bool cancels = random_below(&random, 100) < office->cancel_percent;
        htm_begin();
        open_bookings += cancels ? -cancel(office, name) : book(office, name, pool, &random);
        htm_end();
    }
    office->open_bookings.sum += open_bookings;
}

/* Takes the customer's bookings off their offers, and returns how many there were. */
static uint64_t audit_customer(const struct customer *customer)
{
    uint64_t count = 0, bill = 0;
    for (const struct booking *booking = customer->bookings; booking; booking = booking->next) {
        verify(booking->offer->booked-- > 0, "a booking has no seat");
        bill += booking->offer->price;
        count++;
    }
    verify(bill == customer->bill, "a bill does not match its bookings");
    return count;
}

static void audit(struct office *office)
{
    const struct offer *offers = office->offer_records;
    for (uint64_t i = 0; i < TABLES * office->offers; i++)
        verify(offers[i].booked <= offers[i].seats, "an offer is overbooked");

    tree_verify(&office->customer_table);
    uint64_t filed = 0;
    for (uint64_t name = 0; name < office->customers; name++) {
        const struct customer *customer = tree_find(&office->customer_table, name);
        if (customer)
            filed += audit_customer(customer);
    }
    verify(filed == office->open_bookings.sum, "a booking or a cancellation was lost");

    for (uint64_t i = 0; i < TABLES * office->offers; i++)
        verify(offers[i].booked == 0, "a seat is taken with no booking");
}

int main(int argc, char **argv)
{
    struct office office = {
        .requests = 8192, .offers = 4096, .customers = 1024, .queries = 8, .cancel_percent = 10};
    const struct size_option sizes[] = {
        {"requests", &office.requests, 1, 1 << 28, "requests, a transaction each"},
        {"offers", &office.offers, 1, 1 << 24, "offers in each of the three tables"},
        {"customers", &office.customers, 1, 1 << 24, "different customers"},
        {"queries", &office.queries, 1, 1 << 16, "offers that a request compares"},
        {"cancel-percent", &office.cancel_percent, 0, 100, "share of requests that cancel"},
        {0},
    };
    office.options = options_parse(argc, argv, WORKLOAD_SUMMARY, sizes);
    open_office(&office);

    team_run(&office.options, serve_requests, &office);

    audit(&office);
    printf("reservations: ok, %" PRIu64 " requests, and every seat matches a booking\n",
           office.requests);
    return 0;
}
