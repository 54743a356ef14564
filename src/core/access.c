#include "core/context.h"

#include <string.h>

bool context_fault(struct context *context, uint64_t address, enum access access)
{
    bool canonical = address < OS_ADDRESS_LIMIT || address >= -OS_ADDRESS_LIMIT;
    if (canonical)
        return context_trap(context,
                            (struct trap){TRAP_PAGE_FAULT, .address = address, .access = access});
    return context_trap(context, (struct trap){TRAP_EXCEPTION, .exception = X86_GENERAL_PROTECTION,
                                               .reason = "the address is not canonical"});
}

/* Longer than any miss that is not itself waiting for a hold to end. */
static cycle_t longest_hold(const struct config *config)
{
    return 8 * (config->l2.tag_latency + config->l2.data_latency + config->memory.latency +
                config->memory.jitter) +
           64 * (config->network.link_latency + config->network.router_latency +
                 config->l1d.latency);
}

static void miss(struct context *context, line_t line, bool write, line_t line_to_hold)
{
    if (!context_synchronise(context))
        return;
    if (line_to_hold != NO_LINE) {
        context->straddle.holding = true;
        l1_hold(context->data_cache, line_to_hold, longest_hold(context->multicore->config));
    }
    if (transaction_miss(&context->transaction, line, write))
        context->activity = CONTEXT_WAITING;
}

static uint8_t *access_holding(struct context *context, uint64_t address, bool write,
                               line_t line_to_hold)
{
    struct multicore *multicore = context->multicore;
    enum access access = write ? ACCESS_WRITE : ACCESS_READ;
    const struct page *page = find_page_for(multicore, address, access);
    if (!page) {
        context_fault(context, address, access);
        return NULL;
    }
    bool page_writable = page->rights & PAGE_WRITE;
    if (x86_checks_pages(context->cpu.mode, write)) {
        uint8_t *bytes = physical_bytes(&multicore->hierarchy.physical, physical_address(page, 0));
        permit_page(multicore, address, bytes, page_writable);
        return bytes + address % PAGE_BYTES;
    }

    line_t line = physical_address(page, address) / LINE_BYTES;
    struct l1_line *way = multicore->timed ? l1_hit(context->data_cache, line, write) : NULL;
    if (multicore->timed && !way) {
        miss(context, line, write, line_to_hold);
        return NULL;
    }
    struct transaction *transaction = &context->transaction;
    uint8_t *bytes = transaction_access(transaction, line, way, write, context->cpu.clock);
    permit_line(context, address, bytes, way,
                write || (way && page_writable && transaction_may_store_again(transaction, way)));
    return bytes + address % LINE_BYTES;
}

uint8_t *context_access(struct context *context, uint64_t address, bool write)
{
    return access_holding(context, address, write, NO_LINE);
}

static bool continue_block(struct context *context, uint8_t *bytes)
{
    x86_continue(&context->cpu, bytes);
    context->stopped = false;
    return true;
}

/* ---- Accesses that straddle. Both lines are held at once, so even these are atomic. ---- */

static void release_hold(struct context *context)
{
    struct l1_cache *cache = context->data_cache;
    if (context->straddle.holding && cache->held != NO_LINE) {
        l1_hold(cache, cache->held, 1);
        context->cpu.horizon = min_u64(context->cpu.horizon, context_now(context) + 1);
    }
    context->straddle.holding = false;
}

void straddle_abandon(struct context *context)
{
    context->straddle.stepping = false;
    release_hold(context);
}

void straddle_finish(struct context *context)
{
    struct straddle *straddle = &context->straddle;
    const uint8_t *boundary = straddle->bytes + LINE_BYTES;
    memcpy(straddle->parts[0], boundary - straddle->sizes[0], straddle->sizes[0]);
    memcpy(straddle->parts[1], boundary, straddle->sizes[1]);
    straddle->parts[0] = NULL;
}

/* The copy keeps its place within a line, so the host still sees any misalignment. */
static uint8_t *join_parts(struct straddle *straddle, uint8_t *parts[2], const unsigned sizes[2],
                           bool write)
{
    uint8_t *boundary = straddle->bytes + LINE_BYTES;
    memcpy(boundary - sizes[0], parts[0], sizes[0]);
    memcpy(boundary, parts[1], sizes[1]);
    if (write) {
        memcpy(straddle->parts, parts, sizeof straddle->parts);
        memcpy(straddle->sizes, sizes, sizeof straddle->sizes);
    }
    return boundary - sizes[0];
}

static bool handle_straddle(struct context *context, unsigned first_size)
{
    const struct x86_stop *stop = &context->stop;
    uint64_t second = stop->address + first_size;
    bool adjacent = second % PAGE_BYTES != 0 && !transaction_active(&context->transaction);
    if (!adjacent && stop->write && !context->straddle.stepping) {
        context->straddle.stepping = true;
        context->stopped = false;
        context_update_horizon(context);
        x86_step(&context->cpu);
        return true;
    }

    uint8_t *parts[2] = {context_access(context, stop->address, stop->write)};
    if (!parts[0])
        return false;
    const struct page *page = page_table_find(&context->multicore->pages, stop->address);
    parts[1] = access_holding(context, second, stop->write,
                              physical_address(page, stop->address) / LINE_BYTES);
    if (!parts[1])
        return false;
    release_hold(context);
    context->cpu.clock += context->multicore->config->l1d.latency;
    const unsigned sizes[2] = {first_size, stop->size - first_size};
    return continue_block(
        context, adjacent ? parts[0] : join_parts(&context->straddle, parts, sizes, stop->write));
}

bool handle_access(struct context *context)
{
    const struct x86_stop *stop = &context->stop;
    uint64_t room = bytes_to_boundary(stop->address, access_unit(context));
    if (stop->size > room)
        return handle_straddle(context, (unsigned)room);
    uint8_t *bytes = context_access(context, stop->address, stop->write);
    return bytes && continue_block(context, bytes);
}

bool handle_fetch(struct context *context)
{
    uint64_t address = context->stop.address;
    const struct page *page = find_page_for(context->multicore, address, ACCESS_FETCH);
    if (!page)
        return context_fault(context, address, ACCESS_FETCH);

    struct l1_cache *cache = context->instruction_cache;
    line_t line = physical_address(page, address) / LINE_BYTES;
    struct l1_line *way = l1_hit(cache, line, false);
    if (way) {
        l1_use(way, context->cpu.clock);
        permit_fetch(context, address, way);
        return continue_block(context, NULL);
    }
    if (context_synchronise(context)) {
        l1_make_room(cache, line);
        l1_request(cache, line, ACCESS_FETCH);
        context->activity = CONTEXT_WAITING;
    }
    return false;
}
