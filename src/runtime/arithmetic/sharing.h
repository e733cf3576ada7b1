/* Tables are built when a call first needs them, by whichever thread comes first, under a lock. A finished
   table is published through one pointer and never changes, so reading takes no lock, and no result depends
   on who built what. Without atomic operations, nothing is built in a model once it is open. */
#ifndef FSNC_SHARING_H
#define FSNC_SHARING_H
#include "runtime/arithmetic/portability.h"

#if defined(__ATOMIC_ACQUIRE) && !defined(__TINYC__)
#define HAVE_ATOMICS 1
#define PUBLISHED(place) __atomic_load_n(&(place), __ATOMIC_ACQUIRE)
#define PUBLISH(place, what) __atomic_store_n(&(place), what, __ATOMIC_RELEASE)
#define WAS_LOCKED(lock) __atomic_exchange_n(lock, 1, __ATOMIC_ACQUIRE)
#else
#define HAVE_ATOMICS 0
#define PUBLISHED(place) (place)
#define PUBLISH(place, what) ((place) = (what))
#define WAS_LOCKED(lock) ((*(lock))++)
#endif

static void take_lock(int *lock)
{
    while (WAS_LOCKED(lock))
        while (PUBLISHED(*lock))
            continue;
}

static inline void release_lock(int *lock) { PUBLISH(*lock, 0); }

#endif
