/* Runs the guest early, and can take it back: a checkpoint, and the values in the trace, are enough
 * to run it again up to any later instruction. */
#include "core/ooo/state.h"

#include <inttypes.h>

enum {
    BATCH_RECORDS = 48,
    CHECKPOINT_INTERVAL = 48, /* instructions */
};

/* Translated code has its own idea of these while it runs early. */
struct borrowed {
    uint64_t instructions;
    cycle_t horizon;
    unsigned mode;
    struct access_record *log, *log_limit;
};

static void exchange(struct x86_cpu *cpu, struct borrowed *other)
{
    struct borrowed own = {cpu->instructions, cpu->horizon, cpu->mode, cpu->log, cpu->log_limit};
    cpu->instructions = other->instructions;
    cpu->horizon = other->horizon;
    cpu->mode = other->mode;
    cpu->log = other->log;
    cpu->log_limit = other->log_limit;
    *other = own;
}

/* ---- Checkpoints ---- */

static struct checkpoint *checkpoint_at(struct front_end *front_end, uint64_t index)
{
    return &front_end->checkpoints[(front_end->oldest_checkpoint + index) % CHECKPOINTS];
}

static void drop_old_checkpoints(struct pipeline *pipeline)
{
    struct front_end *front_end = &pipeline->front_end;
    while (front_end->checkpoint_count > 1 &&
           checkpoint_at(front_end, 1)->number <= pipeline->retired) {
        front_end->oldest_checkpoint++;
        front_end->checkpoint_count--;
    }
}

/* It is skipped where the instruction at RIP has already logged the first of two accesses. */
static void take_checkpoint(struct context *context, uint64_t interval)
{
    struct pipeline *pipeline = context->pipeline;
    struct front_end *front_end = &pipeline->front_end;
    uint64_t count = front_end->checkpoint_count;
    if (count > 0 && pipeline->fetched < checkpoint_at(front_end, count - 1)->number + interval)
        return;
    drop_old_checkpoints(pipeline);
    bool half_done = front_end->state == FRONT_END_AT_ACCESS &&
                     front_end->tail[-1].rip == context->cpu.registers.rip;
    if (half_done || front_end->checkpoint_count == CHECKPOINTS)
        return;
    struct checkpoint *checkpoint = checkpoint_at(front_end, front_end->checkpoint_count++);
    checkpoint->registers = context->cpu.registers;
    checkpoint->number = pipeline->fetched;
    checkpoint->position = front_end->tail;
}

void front_end_restart(struct context *context)
{
    struct pipeline *pipeline = context->pipeline;
    struct front_end *front_end = &pipeline->front_end;
    pipeline->fetched = pipeline->retired;
    pipeline->generation = context->multicore->code.generation;
    front_end->state = FRONT_END_READY;
    front_end->wants_clock = false;
    front_end->tail = front_end->trace;
    front_end->oldest_checkpoint = front_end->checkpoint_count = 0;
}

/* ---- Running ---- */

/* The bytes for the access that has stopped it, or NULL. Copies lie in the order of their
 * addresses, so an access can straddle any two but the last and the first. */
static uint8_t *provide_access(struct context *context, bool at_clock)
{
    struct pipeline *pipeline = context->pipeline;
    struct front_end *front_end = &pipeline->front_end;
    const struct x86_stop *stop = &front_end->stop;
    uint64_t offset = stop->address % sizeof pipeline->copies.bytes;
    enum copy_outcome outcome = COPY_FAULTS;
    if (offset + stop->size <= sizeof pipeline->copies.bytes)
        outcome = copies_provide(context, stop->address, stop->write, at_clock);
    if (outcome <= COPY_EARLY && stop->size > bytes_to_boundary(stop->address, LINE_BYTES))
        outcome = max_u64(outcome, copies_provide(context, stop->address + stop->size - 1,
                                                  stop->write, at_clock));

    front_end->wants_clock = outcome == COPY_WANTS_CLOCK;
    if (outcome == COPY_FAULTS)
        front_end->state = FRONT_END_AT_BARRIER;
    return outcome <= COPY_EARLY ? pipeline->copies.bytes + offset : NULL;
}

static void run(struct context *context, uint8_t *bytes, struct access_record *limit)
{
    struct pipeline *pipeline = context->pipeline;
    struct front_end *front_end = &pipeline->front_end;
    struct borrowed other = {pipeline->fetched, CYCLE_NEVER, pipeline->mode, front_end->tail,
                             limit};
    exchange(&context->cpu, &other);
    if (bytes)
        x86_continue(&context->cpu, bytes);
    x86_run(&context->cpu, &front_end->stop);
    exchange(&context->cpu, &other);
    pipeline->fetched = other.instructions;
    front_end->tail = other.log;
    front_end->state = front_end->stop.kind == X86_STOP_HORIZON  ? FRONT_END_READY
                       : front_end->stop.kind == X86_STOP_ACCESS ? FRONT_END_AT_ACCESS
                                                                 : FRONT_END_AT_BARRIER;
}

void front_end_fetch(struct context *context, bool at_clock)
{
    struct pipeline *pipeline = context->pipeline;
    struct front_end *front_end = &pipeline->front_end;
    if (front_end->state == FRONT_END_READY && front_end->tail >= front_end->trace_end) {
        *front_end->tail = (struct access_record){0};
        front_end->tail = front_end->trace;
    }
    if (front_end->checkpoint_count == 0)
        pipeline->mode = context->cpu.mode | X86_EARLY;
    take_checkpoint(context, CHECKPOINT_INTERVAL);

    struct access_record *limit = front_end->tail + BATCH_RECORDS;
    limit = limit < front_end->trace_end ? limit : front_end->trace_end;
    if (front_end->state == FRONT_END_READY)
        run(context, NULL, limit);
    for (uint8_t *bytes;
         front_end->state == FRONT_END_AT_ACCESS && (bytes = provide_access(context, at_clock));)
        run(context, bytes, limit);
}

/* ---- Rewinding ---- */

/* Gathers what an access found the first time, at the same place within a line. */
static uint8_t *replay_access(struct context *context, const struct x86_stop *stop,
                              const struct access_record **position)
{
    const struct front_end *front_end = &context->pipeline->front_end;
    uint8_t *bytes = context->straddle.bytes + stop->address % LINE_BYTES;
    const struct access_record *record = unwrap(front_end, *position);
    while (x86_is_marker(record))
        record = unwrap(front_end, record + 1);
    for (unsigned offset = 0; offset < stop->size; offset += record->size, record++)
        write_bytes(bytes + offset, record->size, record->before);
    *position = record;
    return bytes;
}

/* With no copies and a full log, code stops at every access and every block. What lies between the
 * last retired instruction and the next such stop has no effect outside the core, and retires too.
 */
void front_end_rewind(struct context *context)
{
    struct pipeline *pipeline = context->pipeline;
    struct x86_cpu *cpu = &context->cpu;
    copies_drop_all(context);
    if (pipeline->fetched == pipeline->retired)
        return;
    drop_old_checkpoints(pipeline);
    const struct checkpoint *checkpoint = checkpoint_at(&pipeline->front_end, 0);
    const struct access_record *position = checkpoint->position;
    struct access_record log[1 + X86_MAX_RECORDS];
    struct borrowed other = {checkpoint->number, CYCLE_NEVER, pipeline->mode, log, log + 1};
    cpu->registers = checkpoint->registers;
    exchange(cpu, &other);
    for (struct x86_stop stop = {X86_STOP_HORIZON}; cpu->instructions < pipeline->retired;) {
        if (stop.kind == X86_STOP_ACCESS)
            x86_continue(cpu, replay_access(context, &stop, &position));
        else if (stop.kind != X86_STOP_HORIZON)
            fatal("the code at %#" PRIx64 " did not run the same way again", cpu->registers.rip);
        cpu->log = log;
        x86_run(cpu, &stop);
    }
    exchange(cpu, &other);
    cpu->instructions += other.instructions - pipeline->retired;
}
