#include "linux/guests/calls.h"

#include <poll.h>
#include <ucontext.h>

static int ends[2];

static void a_handler_learns_who_sent_the_signal(void)
{
    struct sigaction action;
    handle(SIGUSR1, note, SA_RESETHAND);
    expect_equal(kill(getpid(), SIGUSR1), 0);
    expect_equal(caught.count, 1);
    expect_equal(caught.info.si_code, SI_USER);
    expect_equal(caught.info.si_pid, getpid());
    expect_equal(sigaction(SIGUSR1, NULL, &action), 0);
    expect(action.sa_handler == SIG_DFL);
    expect_error(sigaction(SIGKILL, &action, NULL), EINVAL);
    expect_error(kill(getpid(), 65), EINVAL);
    expect_equal(raise(SIGWINCH), 0);
}

static void only_real_time_signals_queue(void)
{
    const int signals[] = {SIGUSR1, SIGRTMIN};
    sigset_t pending;
    for (int queues = 0; queues < 2; queues++) {
        caught.count = 0;
        handle(signals[queues], note, 0);
        mask(SIG_BLOCK, signals[queues]);
        for (int value = 1; value <= 3; value++)
            expect_equal(sigqueue(getpid(), signals[queues], (union sigval){value}), 0);
        expect(sigpending(&pending) == 0 && sigismember(&pending, signals[queues]));
        expect_equal(caught.count, 0);
        mask(SIG_UNBLOCK, signals[queues]);
        expect_equal(caught.count, queues ? 3 : 1);
        expect_equal(caught.info.si_value.sival_int, queues ? 3 : 1);
    }
}

static void a_wait_can_change_the_mask_for_a_while(void)
{
    sigset_t others = only(SIGUSR2), wanted = only(SIGUSR1);
    handle(SIGUSR1, note, SA_RESTART);
    mask(SIG_BLOCK, SIGUSR1);
    raise(SIGUSR1);
    expect_error(sigsuspend(&others), EINTR);
    raise(SIGUSR1);
    expect_equal(caught.count, 1);
    expect_error(ppoll(NULL, 0, NULL, &others), EINTR);
    raise(SIGUSR1);
    expect_equal(sigwaitinfo(&wanted, NULL), SIGUSR1);
    expect_error(sigtimedwait(&wanted, NULL, &(struct timespec){.tv_nsec = 1000}), EAGAIN);
    expect_equal(caught.count, 2);
}

static void feed_the_pipe_at_last(int signal, siginfo_t *info, void *context)
{
    note(signal, info, context);
    if (caught.count == 3)
        expect_equal(write(ends[1], "x", 1), 1);
}

static void a_read_restarts_only_if_the_handler_asks(void)
{
    char byte;
    expect_equal(pipe(ends), 0);
    handle(SIGALRM, feed_the_pipe_at_last, SA_RESTART);
    ualarm(1000, 1000);
    expect_equal(read(ends[0], &byte, 1), 1);
    handle(SIGALRM, note, 0);
    expect_error(read(ends[0], &byte, 1), EINTR);
}

static void *spin_until_signalled(void *unused __attribute__((unused)))
{
    mask(SIG_UNBLOCK, SIGUSR1);
    while (caught.count == 0)
        continue;
    return (void *)(intptr_t)gettid();
}

static void a_signal_finds_the_thread_that_accepts_it(void)
{
    handle(SIGUSR1, note, 0);
    mask(SIG_BLOCK, SIGUSR1);
    for (int directed = 0; directed < 2; directed++) {
        caught.count = 0;
        pthread_t thread = start(spin_until_signalled, NULL);
        doze();
        expect_equal(directed ? pthread_kill(thread, SIGUSR1) : kill(getpid(), SIGUSR1), 0);
        intptr_t id = join(thread);
        expect_equal(caught.thread, id);
    }
}

static void run_ud2(volatile char *unused __attribute__((unused)))
{
    __asm__ volatile("ud2");
}

static void run_int3(volatile char *unused __attribute__((unused)))
{
    __asm__ volatile("int3");
}

static void each_fault_has_its_signal_and_code(void)
{
    expect_equal(fault_in(divide_by_zero, NULL), SIGFPE);
    expect_equal(caught.info.si_code, FPE_INTDIV);
    expect_equal(fault_in(run_ud2, NULL), SIGILL);
    expect_equal(caught.info.si_code, ILL_ILLOPN);
    expect_equal(fault_in(run_int3, NULL), SIGTRAP);
    expect_equal(fault_in(load, (void *)(UINT64_C(1) << 63)), SIGSEGV);
    expect_equal(caught.info.si_code, SI_KERNEL);
}

static void skip_the_instruction(int signal __attribute__((unused)),
                                 siginfo_t *info __attribute__((unused)), void *context)
{
    greg_t *registers = ((ucontext_t *)context)->uc_mcontext.gregs;
    registers[REG_RIP] += 2;
    registers[REG_RAX] += 1;
    __asm__ volatile("vzeroall");
}

static void a_handler_changes_only_what_it_writes_in_its_frame(void)
{
    uint64_t value = 41, vector[4];
    bool carry;
    handle(SIGILL, skip_the_instruction, 0);
    __asm__ volatile("vpcmpeqb %%ymm5, %%ymm5, %%ymm5; stc; ud2; vmovdqu %%ymm5, %2"
                     : "+a"(value), "=@ccc"(carry), "=m"(vector)
                     :
                     : "xmm5");
    expect_equal(value, 42);
    expect(carry);
    expect_equal(vector[0] & vector[3], UINT64_MAX);
}

static void push_onto(volatile char *stack)
{
    __asm__ volatile("mov %0, %%rsp; push %%rax; ud2" : : "r"(stack));
}

static void the_alternate_stack_serves_when_the_stack_cannot(void)
{
    stack_t stack = {.ss_sp = fresh_pages(16 * PAGE), .ss_size = 100};
    expect_error(sigaltstack(&stack, NULL), ENOMEM);
    stack.ss_size = 16 * PAGE;
    expect_equal(sigaltstack(&stack, NULL), 0);
    expect_equal(fault_in(push_onto, (void *)PAGE), SIGSEGV);
    expect_equal(caught.info.si_addr, PAGE - 8);
}

SCENARIOS(SCENARIO(a_handler_learns_who_sent_the_signal), SCENARIO(only_real_time_signals_queue),
          SCENARIO(a_wait_can_change_the_mask_for_a_while),
          SCENARIO(a_read_restarts_only_if_the_handler_asks),
          SCENARIO(a_signal_finds_the_thread_that_accepts_it),
          SCENARIO(each_fault_has_its_signal_and_code),
          SCENARIO(a_handler_changes_only_what_it_writes_in_its_frame),
          SCENARIO(the_alternate_stack_serves_when_the_stack_cannot))
