/* Acquiring and releasing a lock by elision.
 *
 * A thread's first lock starts a section, and goes through the design's abort handler. How it takes
 * further locks depends on how that section runs:
 *
 *   - A transaction that can only commit or abort subscribes to them, and lasts until the thread
 *     holds none, in whatever order it releases them.
 *   - Any other section really takes them. The hardware may turn it into plain code at any moment,
 *     and writes only the first lock when it does. The hardware's part ends with that lock. */
#pragma once

#include "holds.h"

/* For a lock that the thread does not hold. Returns 0, EBUSY, ETIMEDOUT or EINVAL. */
int elision_acquire(struct side_lock *lock, enum use use, const struct patience *patience);

/* Likewise, for a mutex that it does hold: it waits for another thread to unlock it. */
int elision_acquire_again(struct hold *hold, const struct patience *patience);

/* Undoes one acquisition. */
void elision_release(struct hold *hold);

/* A recursive mutex that never fails. Leaving returns false if the thread does not hold it. */
void elision_enter(struct side_lock *lock);
bool elision_leave(struct side_lock *lock);

/* For an object that is initialised or destroyed. */
void elision_forget(const void *object);

/* Whether the object is held as a lock: by this thread, or really by any. */
bool elision_is_busy(const void *object);

/* As futex_wake. A transaction does it after its commit, since a system call would abort it. */
void elision_wake(_Atomic uint32_t *word, int threads);

/* Whether the section is a transaction that can still be undone by elision_run_again_with_log. */
bool elision_can_roll_back(void);

/* Aborts the transaction. It runs again, and elision_can_roll_back is then false to its end. */
void elision_run_again_with_log(void);
