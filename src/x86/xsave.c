#include "x86/xsave.h"

#include <string.h>

_Static_assert(sizeof(struct xsave_area) == 832, "the size that CPUID reports");

enum {
    TAG_EMPTY = 3
};

void xsave_store(const struct x86_registers *registers, struct xsave_area *area)
{
    const struct x87_state *x87 = &registers->x87;
    *area = (struct xsave_area){
        .control = (uint16_t)x87->control,
        .status = (uint16_t)x87->status,
        .mxcsr = registers->mxcsr,
        .mxcsr_mask = X86_MXCSR_MASK,
        .components = XSAVE_ALL,
    };
    for (unsigned i = 0; i < 8; i++) {
        if ((x87->tags >> 2 * i & TAG_EMPTY) != TAG_EMPTY)
            area->abridged_tags |= (uint16_t)(1U << i);
        memcpy(area->stack[i], x87->stack[i], sizeof x87->stack[i]);
    }
    for (unsigned i = 0; i < 16; i++) {
        memcpy(area->xmm[i], registers->ymm[i], 16);
        memcpy(area->ymm_high[i], registers->ymm[i] + 16, 16);
    }
}

/* The CPU works out each full tag from the value, so only "empty" has to be right. */
static struct x87_state load_x87(const struct xsave_area *area)
{
    struct x87_state x87 = {.control = area->control, .status = area->status};
    for (unsigned i = 0; i < 8; i++) {
        if (!(area->abridged_tags >> i & 1))
            x87.tags |= (uint32_t)TAG_EMPTY << 2 * i;
        memcpy(x87.stack[i], area->stack[i], sizeof x87.stack[i]);
    }
    return x87;
}

static void load_halves(struct x86_registers *registers, unsigned offset,
                        const uint8_t halves[16][16], bool present)
{
    static const uint8_t zeros[16];
    for (unsigned i = 0; i < 16; i++)
        memcpy(registers->ymm[i] + offset, present ? halves[i] : zeros, 16);
}

bool xsave_load(struct x86_registers *registers, const struct xsave_area *area, unsigned requested)
{
    bool loads_mxcsr = requested & (XSAVE_SSE | XSAVE_AVX);
    if (area->components & ~(uint64_t)XSAVE_ALL || area->header_reserved[0] ||
        area->header_reserved[1] || (loads_mxcsr && area->mxcsr & ~X86_MXCSR_MASK))
        return false;

    if (loads_mxcsr)
        registers->mxcsr = area->mxcsr;
    if (requested & XSAVE_X87)
        registers->x87 = area->components & XSAVE_X87 ? load_x87(area) : x87_initial_state();
    if (requested & XSAVE_SSE)
        load_halves(registers, 0, area->xmm, area->components & XSAVE_SSE);
    if (requested & XSAVE_AVX)
        load_halves(registers, 16, area->ymm_high, area->components & XSAVE_AVX);
    return true;
}
