/* Taking and releasing one lock, which all threads share: libpmemobj's in the pool, POSIX's in DRAM. */
#include "calls.h"
#include "object_pool.h"

#include <pthread.h>

static struct {
	PMEMmutex mutex;
	PMEMrwlock rwlock;
} *root;

static _Alignas(64) pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static _Alignas(64) pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;

static void open_locks(void)
{
	root = create_pool(sizeof *root, 0, 0);
}

static void nothing(void)
{
}

#define LOCK_AND_UNLOCK(name, lock, unlock, ...)                                       \
	static void name(size_t slot)                                                  \
	{                                                                              \
		(void)slot;                                                            \
		if (lock(__VA_ARGS__) || unlock(__VA_ARGS__)) fail(#lock " failed");   \
	}

LOCK_AND_UNLOCK(pool_mutex, pmemobj_mutex_lock, pmemobj_mutex_unlock, pool, &root->mutex)
LOCK_AND_UNLOCK(pool_reader, pmemobj_rwlock_rdlock, pmemobj_rwlock_unlock, pool, &root->rwlock)
LOCK_AND_UNLOCK(pool_writer, pmemobj_rwlock_wrlock, pmemobj_rwlock_unlock, pool, &root->rwlock)
LOCK_AND_UNLOCK(posix_mutex, pthread_mutex_lock, pthread_mutex_unlock, &mutex)
LOCK_AND_UNLOCK(posix_reader, pthread_rwlock_rdlock, pthread_rwlock_unlock, &rwlock)
LOCK_AND_UNLOCK(posix_writer, pthread_rwlock_wrlock, pthread_rwlock_unlock, &rwlock)

const struct call CALLS[] = {
	{"pmemobj_mutex_lock", open_locks, pool_mutex, close_pool, false},
	{"pmemobj_rwlock_rdlock", open_locks, pool_reader, close_pool, false},
	{"pmemobj_rwlock_wrlock", open_locks, pool_writer, close_pool, false},
	{"pthread_mutex_lock", nothing, posix_mutex, nothing, false},
	{"pthread_rwlock_rdlock", nothing, posix_reader, nothing, false},
	{"pthread_rwlock_wrlock", nothing, posix_writer, nothing, false},
	{0},
};
