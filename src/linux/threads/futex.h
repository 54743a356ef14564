/* Futexes. A futex is named by its virtual address, and its waiters wake in the order in which
 * they came. Priority-inheritance locks are handed over in that order too: there are no priorities.
 */
#pragma once

struct thread;

/* Marks the locks that an ending thread still holds as abandoned and wakes their waiters. Then it
 * clears the thread's id and wakes the thread that joins it. */
void futex_release_at_exit(struct thread *thread);
