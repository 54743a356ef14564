/* The locks that the calling thread holds, as the program sees it. Changes that a transaction makes
 * to the list are undone with the rest of it. */
#pragma once

#include "exclusion.h"

struct hold {
    struct side_lock *lock;
    uint32_t count; /* of recursive acquisitions */
    uint8_t use;    /* an enum use */
    uint8_t parts;  /* that the thread really has: none, if the lock is elided */
};

/* Each result lasts until the list next changes, and is NULL if there is no such hold. */
struct hold *holds_find(const struct side_lock *lock);
struct hold *holds_last(void);

void holds_add(struct side_lock *lock, enum use use, unsigned parts);
void holds_remove(struct hold *hold);
