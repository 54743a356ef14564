/* The rules of RTM that one thread can show. */
#include "support/scenario.h"

#include <cpuid.h>
#include <signal.h>
#include <sys/syscall.h>

static struct line data;

#define STATUS_OF_ASSEMBLY(text)                                                                   \
    STATUS_OF(__asm__ volatile("" text ""                                                          \
                               :                                                                   \
                               : "D"(area)                                                         \
                               : "rax", "rbx", "rcx", "rdx", "r11", "xmm0", "memory"))

static _Alignas(64) char area[1024];

static void commit_keeps_stores(void)
{
    expect_equal(STATUS_OF(data.value = 7; data.value += 1), _XBEGIN_STARTED);
    expect_equal(data.value, 8);
}

static void xbegin_leaves_eax_alone(void)
{
    uint64_t rax = 0x1122334455667788;
    __asm__ volatile("xbegin 1f; xend; 1:" : "+a"(rax));
    expect_equal(rax, 0x1122334455667788);
}

static void xabort_gives_its_code(void)
{
    expect_equal(STATUS_OF(data.value = 1; _xabort(0xa5)), 0xa5000001);
    expect_equal(data.value, 0);
}

static void xabort_outside_does_nothing(void)
{
    uint64_t rax = 5;
    __asm__ volatile("xabort $1" : "+a"(rax));
    expect_equal(rax, 5);
}

static void xend_outside(void)
{
    _xend();
}

static uint64_t flags_after_xtest(void)
{
    uint64_t flags;
    __asm__ volatile("push $0x895; popf; xtest; pushf; pop %0" : "=r"(flags) : : "cc");
    return flags & 0x8d5;
}

static void xtest_sets_only_zf(void)
{
    expect_equal(flags_after_xtest(), 0x40);
    data.value = 1;
    expect_equal(STATUS_OF(data.value = flags_after_xtest()), _XBEGIN_STARTED);
    expect_equal(data.value, 0);
}

static void nesting_is_flat(void)
{
    /* The inner commit is undone, and the outer handler gets the abort. */
    expect_equal(STATUS_OF(_xbegin(); data.value = 1; _xend(); if (_xtest()) _xabort(2)),
                 0x02000001);
    expect_equal(data.value, 0);
    expect_equal(STATUS_OF(_xbegin(); _xabort(3)), 0x03000021);
}

static unsigned status_at_depth(int depth)
{
    return STATUS_OF(for (int i = 1; i < depth; i++) _xbegin();
                     for (int i = 1; i < depth; i++) _xend());
}

static void nesting_stops_at_seven(void)
{
    expect_equal(status_at_depth(7), _XBEGIN_STARTED);
    expect_equal(status_at_depth(8), 0x20);
}

static void abort_restores_registers(void)
{
    uint64_t r12, r10, flags, vector;
    uint32_t mxcsr = 0x7f80;
    __asm__ volatile("mov $12, %%r12; mov $10, %%r10; vmovq %%r12, %%xmm3\n"
                     "vpbroadcastq %%xmm3, %%ymm3; stc\n"
                     "xbegin 1f\n"
                     "xor %%r12, %%r12; xor %%r10, %%r10; vzeroall; ldmxcsr %4; std; push %%rax\n"
                     "xabort $0\n"
                     "1: pushf; pop %2; mov %%r12, %0; mov %%r10, %1; stmxcsr %4\n"
                     "vextracti128 $1, %%ymm3, %%xmm3; vmovq %%xmm3, %3"
                     : "=r"(r12), "=r"(r10), "=r"(flags), "=r"(vector), "+m"(mxcsr)
                     :
                     : "rax", "r10", "r12", "xmm3", "cc");
    expect_equal(r12, 12);
    expect_equal(r10, 10);
    expect_equal(vector, 12);
    expect_equal(flags & 0x401, 1);
    expect_equal(mxcsr & 0xffc0, 0x1f80);
}

__attribute__((noinline)) static unsigned begin_and_return(void)
{
    volatile unsigned local = 0x40;
    unsigned status = _xbegin();
    return status | local;
}

__attribute__((noinline)) static void overwrite_frame(void)
{
    volatile char junk[256];
    for (size_t i = 0; i < sizeof junk; i++)
        junk[i] = -1;
}

/* As libitm does. */
static void abort_restores_a_frame_that_has_returned(void)
{
    overwrite_frame();
    unsigned status = begin_and_return();
    if (status == _XBEGIN_STARTED) {
        overwrite_frame();
        _xabort(1);
    }
    expect_equal(status, 0x01000041);
}

static void faults_vanish(void)
{
    volatile char *page = fresh_pages(4096);
    expect_equal(STATUS_OF(*page = 1), 0);
    expect_equal(STATUS_OF((void)*page), 0); /* the first did not map it */
    expect_equal(STATUS_OF(*(volatile char *)data.value = 1), 0);
    *page = 0;
    expect_equal(STATUS_OF(*page = 1), _XBEGIN_STARTED);
}

static void exceptions_vanish(void)
{
    expect_equal(STATUS_OF_ASSEMBLY("xor %%ecx, %%ecx; div %%ecx"), 0);
    expect_equal(STATUS_OF_ASSEMBLY("ud2"), 0);
    expect_equal(STATUS_OF_ASSEMBLY("movaps 1(%%rdi), %%xmm0"), 0);
    expect_equal(STATUS_OF_ASSEMBLY("int3"), 0x10);
}

static void system_calls_do_not_happen(void)
{
    expect_equal(STATUS_OF_ASSEMBLY("mov $231, %%eax; mov $1, %%edi; syscall"), 0);
}

static void always_unfriendly(void)
{
    expect_equal(STATUS_OF_ASSEMBLY("cpuid"), 0);
    expect_equal(STATUS_OF_ASSEMBLY("pause"), 0);
    expect_equal(STATUS_OF_ASSEMBLY("clflush (%%rdi)"), 0);
    expect_equal(STATUS_OF_ASSEMBLY("fxsave (%%rdi)"), 0);
    expect_equal(STATUS_OF_ASSEMBLY("mov $7, %%eax; xor %%edx, %%edx; xsave (%%rdi)"), 0);
}

/* How these end depends on settings. */
static void perhaps_unfriendly(void)
{
    STATUS_OF_ASSEMBLY("fld1; fstp %%st");
    STATUS_OF_ASSEMBLY("pxor %%mm0, %%mm0; emms");
    STATUS_OF_ASSEMBLY("vzeroupper");
    STATUS_OF_ASSEMBLY("movnti %%eax, (%%rdi)");
}

static void friendly(void)
{
    expect_equal(STATUS_OF_ASSEMBLY("rdtsc; rdtscp; mfence; lfence; sfence; vzeroall\n"
                                    "lock incl (%%rdi); prefetcht0 0"),
                 _XBEGIN_STARTED);
}

static void cpuid_advertises_rtm(void)
{
    unsigned eax, ebx, ecx, edx;
    __cpuid_count(7, 0, eax, ebx, ecx, edx);
    expect(ebx & bit_RTM);
    expect(!(edx & 1 << 11));
}

enum {
    L1_SETS = 64,
    L1_WAYS = 8,
    L1_LINES = L1_SETS * L1_WAYS
};

static unsigned status_of_writing(struct line *lines, size_t count, size_t stride)
{
    return STATUS_OF(for (size_t i = 0; i < count; i++) lines[i * stride].value = count);
}

static void the_write_set_must_fit_in_l1(void)
{
    struct line *lines = touched_lines(L1_LINES + L1_SETS);
    expect_equal(status_of_writing(lines, L1_WAYS, L1_SETS), _XBEGIN_STARTED);
    expect_equal(status_of_writing(lines, L1_WAYS + 1, L1_SETS), 0x8);
    expect_equal(lines[0].value, L1_WAYS);
    expect_equal(status_of_writing(lines, L1_LINES, 1), _XBEGIN_STARTED);
    expect_equal(status_of_writing(lines, L1_LINES + 1, 1), 0x8);
}

static unsigned status_of_a_large_read(void)
{
    struct line *lines = touched_lines((size_t)8 * L1_LINES);
    return STATUS_OF(for (int i = 0; i < 8 * L1_LINES; i++)(void) lines[i].value);
}

static void the_read_set_may_outgrow_l1(void)
{
    expect_equal(status_of_a_large_read(), _XBEGIN_STARTED);
}

static void the_read_set_must_fit_in_l2(void)
{
    expect_equal(status_of_a_large_read(), 0x8);
}

static void a_string_is_aborted_midway(void)
{
    size_t size = (size_t)2 * L1_LINES * 64;
    char *bytes = (char *)touched_lines(size / 64);
    char *end = bytes;
    expect_equal(STATUS_OF(__asm__ volatile("rep stosb"
                                            : "+D"(end), "+c"(size)
                                            : "a"(1)
                                            : "memory")),
                 0x8);
    expect_equal(bytes[0], 0);
}

static void endless_transaction(void)
{
    printf("%#x", STATUS_OF(for (;;) data.value++));
    expect_equal(data.value, 0);
}

SCENARIOS(SCENARIO(commit_keeps_stores), SCENARIO(xbegin_leaves_eax_alone),
          SCENARIO(xabort_gives_its_code), SCENARIO(xabort_outside_does_nothing),
          SCENARIO(xend_outside), SCENARIO(xtest_sets_only_zf), SCENARIO(nesting_is_flat),
          SCENARIO(nesting_stops_at_seven), SCENARIO(abort_restores_registers),
          SCENARIO(abort_restores_a_frame_that_has_returned), SCENARIO(faults_vanish),
          SCENARIO(exceptions_vanish), SCENARIO(system_calls_do_not_happen),
          SCENARIO(always_unfriendly), SCENARIO(perhaps_unfriendly), SCENARIO(friendly),
          SCENARIO(cpuid_advertises_rtm), SCENARIO(the_write_set_must_fit_in_l1),
          SCENARIO(the_read_set_may_outgrow_l1), SCENARIO(the_read_set_must_fit_in_l2),
          SCENARIO(a_string_is_aborted_midway), SCENARIO(endless_transaction))
