#include "core/ooo/predictor.h"

#define ENTRY(table, hash) (&(table)[(hash) % COUNT_OF(table)])

static void train(struct predictor *predictor, uint8_t *counter, bool up)
{
    int change = up ? *counter < 3 : -(*counter > 0);
    *counter = (uint8_t)(*counter + change);
    predictor->has_learnt |= change != 0;
}

static bool foresees_direction(struct predictor *predictor, uint64_t address, bool taken)
{
    uint8_t *local = ENTRY(predictor->local, address);
    uint8_t *global = ENTRY(predictor->global, address ^ predictor->history);
    uint8_t *choice = ENTRY(predictor->prefers_global, address);
    bool local_is_right = *local / 2 == taken;
    bool global_is_right = *global / 2 == taken;
    bool right = *choice / 2 ? global_is_right : local_is_right;
    if (local_is_right != global_is_right)
        train(predictor, choice, global_is_right);
    train(predictor, local, taken);
    train(predictor, global, taken);

    uint32_t history = (2 * predictor->history + taken) % COUNT_OF(predictor->global);
    predictor->has_learnt |= history != predictor->history;
    predictor->history = history;
    return right;
}

static bool foresees_target(struct predictor *predictor, uint64_t address, uint64_t next)
{
    uint64_t *target = ENTRY(predictor->targets, address ^ predictor->history % 16);
    bool right = *target == next;
    predictor->has_learnt |= !right;
    *target = next;
    return right;
}

bool predictor_foresees(struct predictor *predictor, const struct x86_traced_block *block,
                        uint64_t next)
{
    switch (block->branch) {
    case BRANCH_CONDITIONAL:
        return foresees_direction(predictor, block->end, next != block->end);
    case BRANCH_DIRECT_CALL:
    case BRANCH_INDIRECT_CALL:
        *ENTRY(predictor->returns, predictor->depth++) = block->end;
        return block->branch == BRANCH_DIRECT_CALL || foresees_target(predictor, block->end, next);
    case BRANCH_INDIRECT:
        return foresees_target(predictor, block->end, next);
    case BRANCH_RETURN:
        predictor->has_learnt = true;
        return *ENTRY(predictor->returns, --predictor->depth) == next;
    default:
        return true;
    }
}
