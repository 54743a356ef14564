/* See checkpoint.h. */
#define FRAME 72 /* a checkpoint, and a word that aligns the stack */

    .text

    .globl _ITM_beginTransaction
    .type _ITM_beginTransaction, @function
_ITM_beginTransaction:
    .cfi_startproc
    lea 8(%rsp), %rax
    mov (%rsp), %rcx
    sub $FRAME, %rsp
    .cfi_adjust_cfa_offset FRAME
    mov %rbx, 0(%rsp)
    mov %rbp, 8(%rsp)
    mov %r12, 16(%rsp)
    mov %r13, 24(%rsp)
    mov %r14, 32(%rsp)
    mov %r15, 40(%rsp)
    mov %rax, 48(%rsp)
    mov %rcx, 56(%rsp)
    mov %rsp, %rsi
    call transaction_begin
    add $FRAME, %rsp
    .cfi_adjust_cfa_offset -FRAME
    ret
    .cfi_endproc
    .size _ITM_beginTransaction, . - _ITM_beginTransaction

    .globl checkpoint_resume
    .hidden checkpoint_resume
    .type checkpoint_resume, @function
checkpoint_resume:
    mov %esi, %eax
    mov 0(%rdi), %rbx
    mov 8(%rdi), %rbp
    mov 16(%rdi), %r12
    mov 24(%rdi), %r13
    mov 32(%rdi), %r14
    mov 40(%rdi), %r15
    mov 56(%rdi), %rcx
    mov 48(%rdi), %rsp
    jmp *%rcx
    .size checkpoint_resume, . - checkpoint_resume

    .section .note.GNU-stack, "", @progbits
