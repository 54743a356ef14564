#include "sim/inspection/inspection.h"

#include "base/alloc.h"
#include "linux/syscall.h"
#include "sim/inspection/fields.h"
#include "vm/paging.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static struct inspection *inspection_of(struct inspector *inspector)
{
    return CONTAINER_OF(inspector, struct inspection, inspector);
}

static struct names *names_for(struct inspector *inspector, unsigned context)
{
    struct inspection *inspection = inspection_of(inspector);
    names_look_at(&inspection->names, inspect_space(inspection->multicore, context));
    return &inspection->names;
}

/* ---- Data ---- */

/* Linux has no name for such a mapping. */
#define THREAD_STACK "[thread stack]"

/* Whether a running thread has its stack there. A new thread's stack is anonymous memory, with the
 * C library's record of the thread at its top. */
static bool is_on_thread_stack(const struct multicore *multicore, const struct address_space *space,
                               const struct area *area, uint64_t address)
{
    for (unsigned context = 0; context < multicore->context_count; context++) {
        const struct x86_registers *registers = inspect_registers(multicore, context);
        uint64_t pointer = registers->gpr[RSP], top = registers->fs_base;
        if (inspect_space(multicore, context) == space && area->start <= pointer && pointer < top &&
            address < top && top < area->end)
            return true;
    }
    return false;
}

static struct datum mapping_at(struct names *names, uint64_t address, const char *mapping)
{
    const char *module = symbols_locate(names->layout->symbols, address).file;
    char *text = !mapping                             ? xstrdup("unmapped memory")
                 : module                             ? xasprintf("unnamed data of %s", module)
                 : strcmp(mapping, "[stack]") == 0    ? xstrdup("the main stack")
                 : strcmp(mapping, "[heap]") == 0     ? xstrdup("the heap")
                 : strcmp(mapping, THREAD_STACK) == 0 ? xstrdup("a thread's stack")
                 : *mapping ? xasprintf("the mapping of %s", basename(mapping))
                            : xstrdup("anonymous memory");
    struct object object = {mapping ? OBJECT_MAPPING : OBJECT_UNMAPPED, is_library_file(module),
                            .text = names_keep(names, text)};
    return (struct datum){names_keep_object(names, object), .address = address};
}

static struct datum find_datum(struct inspection *inspection, const struct address_space *space,
                               uint64_t address)
{
    struct datum datum;
    names_look_at(&inspection->names, space);
    if (names_variable(&inspection->names, address, &datum))
        return datum;
    const struct area *area = space ? areas_find(&space->areas, address) : NULL;
    if (!area || !area->protection)
        return mapping_at(&inspection->names, address, NULL);
    const struct block_record *block = allocations_find(&inspection->allocations, space, address);
    if (block)
        return (struct datum){block->object, address, block->start, .size = block->size};
    bool on_stack = !area->name && is_on_thread_stack(inspection->multicore, space, area, address);
    return mapping_at(&inspection->names, address, on_stack ? THREAD_STACK : area->name ?: "");
}

static struct datum datum_at(struct inspector *inspector, unsigned context, uint64_t address)
{
    struct inspection *inspection = inspection_of(inspector);
    struct datum datum =
        find_datum(inspection, inspect_space(inspection->multicore, context), address);
    datum.context = context;
    return datum;
}

static const char *name_datum(struct inspector *inspector, const struct datum *datum)
{
    return fields_name(inspection_of(inspector), datum);
}

static struct neighbours relate(struct inspector *inspector, const struct datum *a,
                                const struct datum *b)
{
    return fields_relate(inspection_of(inspector), a, b);
}

static line_t line_at(struct inspector *inspector, unsigned context, uint64_t address)
{
    uint64_t physical = inspect_physical(inspection_of(inspector)->multicore, context, address);
    return physical ? physical / LINE_BYTES : NO_LINE;
}

/* ---- Code ---- */

static struct code *code_at(struct inspector *inspector, unsigned context, uint64_t address)
{
    return &names_code(names_for(inspector, context), address)->code;
}

static const char *name_system_call(struct inspector *inspector, uint64_t number)
{
    struct names *names = &inspection_of(inspector)->names;
    return syscall_name(number) ?: names_keep(names, xasprintf("number %" PRIu64, number));
}

static uint64_t rip(struct inspector *inspector, unsigned context)
{
    return inspect_registers(inspection_of(inspector)->multicore, context)->rip;
}

static const char *name_instruction(struct inspector *inspector, unsigned context)
{
    const struct multicore *multicore = inspection_of(inspector)->multicore;
    uint8_t bytes[ZYDIS_MAX_INSTRUCTION_LENGTH];
    size_t length = 0;
    for (const uint8_t *byte;
         length < sizeof bytes &&
         (byte = inspect_bytes(multicore, context, rip(inspector, context) + length));)
        bytes[length++] = *byte;
    ZydisDecodedInstruction instruction;
    bool valid = ZYAN_SUCCESS(ZydisDecoderDecodeInstruction(inspect_decoder(multicore, context),
                                                            NULL, bytes, length, &instruction));
    return ZydisMnemonicGetString(valid ? instruction.mnemonic : ZYDIS_MNEMONIC_INVALID);
}

static void walk(struct inspector *inspector, unsigned context, frame_visitor *visit,
                 void *argument)
{
    struct inspection *inspection = inspection_of(inspector);
    stack_walk(&inspection->names, inspection->multicore, context, visit, argument);
}

static bool is_live(struct inspector *inspector, unsigned context, const struct call_frame *frame)
{
    return stack_frame_is_live(inspection_of(inspector)->multicore, context, frame);
}

/* ---- Bugs ---- */

static enum bug_kind bug_in_trap(struct inspector *inspector, unsigned context,
                                 const struct trap *trap)
{
    static const enum bug_kind exceptions[] = {
        [X86_DIVIDE_ERROR] = BUG_DIVISION,
        [X86_INVALID_OPCODE] = BUG_ILLEGAL_INSTRUCTION,
        [X86_GENERAL_PROTECTION] = BUG_PROTECTION_FAULT,
        [X86_X87_ERROR] = BUG_FLOATING_POINT,
        [X86_SIMD_ERROR] = BUG_FLOATING_POINT,
    };
    const struct address_space *space = inspect_space(inspection_of(inspector)->multicore, context);
    if (trap->kind == TRAP_PAGE_FAULT &&
        paging_foresee(space, trap->address, trap->access) != PAGING_DONE)
        return BUG_BAD_ADDRESS;
    return trap->kind == TRAP_EXCEPTION && trap->exception < COUNT_OF(exceptions)
               ? exceptions[trap->exception]
               : BUG_NONE;
}

static const char *failed_assertion(struct inspector *inspector, unsigned context)
{
    struct inspection *inspection = inspection_of(inspector);
    return stack_failed_assertion(&inspection->names, inspection->multicore, context);
}

void inspection_init(struct inspection *inspection, struct multicore *multicore,
                     bool watch_allocations)
{
    *inspection = (struct inspection){
        .inspector = {code_at, datum_at, name_datum, relate, line_at, name_system_call, rip,
                      name_instruction, walk, is_live, bug_in_trap, failed_assertion},
        .multicore = multicore,
    };
    names_init(&inspection->names);
    if (watch_allocations)
        allocations_watch(&inspection->allocations, multicore, &inspection->names);
}

void inspection_destroy(struct inspection *inspection)
{
    allocations_destroy(&inspection->allocations);
    names_destroy(&inspection->names);
}
