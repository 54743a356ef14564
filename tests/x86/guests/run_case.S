/* void run_case(const void *code, int how): loads `state`, runs the code, and saves `state`.
 * `how` is 0 to run it plainly, 1 to commit it as a transaction, and 2 to abort it at its end.
 * After any abort it runs plainly, so the outcome is the same only if the rollback was whole. */
#include "x86/cases.h"

    .text
    .globl run_case, case_exit
run_case:
    .irp register, rbx, rbp, r12, r13, r14, r15
        push %\register
    .endr
    mov %rsp, own_stack(%rip)
    mov %rdi, code(%rip)
    mov %rsi, how(%rip)
    lea load_registers(%rip), %rax
    test %esi, %esi
    jz 1f
    lea speculate(%rip), %rax
1:  fxrstor64 state(%rip)
    .irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
        vmovdqu state+STATE_YMM+32*\n(%rip), %ymm\n
    .endr
    pushq state+STATE_FLAGS(%rip)
    popfq
    .set offset, STATE_GPR+8
    .irp register, rcx, rdx, rbx, rsp, rbp, rsi, rdi, r8, r9, r10, r11, r12, r13, r14, r15
        mov state+offset(%rip), %\register
        .set offset, offset + 8
    .endr
    jmp *%rax
speculate:
    xbegin load_registers
load_registers:
    mov state+STATE_GPR(%rip), %rax
    jmp *code(%rip)

case_exit:
    .set offset, STATE_GPR
    .irp register, rax, rcx, rdx, rbx, rsp, rbp, rsi, rdi, r8, r9, r10, r11, r12, r13, r14, r15
        mov %\register, state+offset(%rip)
        .set offset, offset + 8
    .endr
    mov own_stack(%rip), %rsp
    pushfq
    popq state+STATE_FLAGS(%rip)
    cmpq $1, how(%rip)
    jb 2f
    je 1f
    xabort $0
1:  xtest
    jz 2f
    xend
2:  cld
    fxsave64 state(%rip)
    .irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
        vmovdqu %ymm\n, state+STATE_YMM+32*\n(%rip)
    .endr
    fninit
    vzeroupper
    .irp register, r15, r14, r13, r12, rbp, rbx
        pop %\register
    .endr
    ret

    .lcomm own_stack, 8
    .lcomm code, 8
    .lcomm how, 8

    .section .note.GNU-stack, "", @progbits
