/* pthread mutexes. */
#pragma once

#include "side_lock.h"

#include <pthread.h>

/* NULL if the mutex is left to libc. */
struct side_lock *mutex_side_lock(const pthread_mutex_t *mutex);
