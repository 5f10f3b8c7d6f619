/* Locks as pmembench takes them: POSIX's lie in the pool too, and a call walks a list of locks, here of one, with the
 * two functions of their kind. */
#include "calls.h"
#include "object_pool.h"

#include <pthread.h>

union lock {
	PMEMmutex pool_mutex;
	PMEMrwlock pool_rwlock;
	pthread_mutex_t mutex;
	pthread_rwlock_t rwlock;
};

typedef int lock_function(union lock *);

static struct {
	union lock *locks;
	size_t count;
	lock_function *take, *release;
} list;

static void open_list(lock_function *take, lock_function *release)
{
	/* Zeros are an unlocked lock of each kind. */
	list.locks = create_pool(sizeof(union lock), 0, 0);
	list.count = 1;
	list.take = take;
	list.release = release;
}

static void walk(size_t slot)
{
	(void)slot;
	for (size_t index = 0; index < list.count; index++)
		if (list.take(&list.locks[index]) || list.release(&list.locks[index])) fail("a lock failed");
}

#define KIND(name, take, release, ...)                     \
	static int name##_take(union lock *lock)           \
	{                                                  \
		return take(__VA_ARGS__);                  \
	}                                                  \
	static int name##_release(union lock *lock)        \
	{                                                  \
		return release(__VA_ARGS__);               \
	}                                                  \
	static void name(void)                             \
	{                                                  \
		open_list(name##_take, name##_release);    \
	}

KIND(pool_mutex, pmemobj_mutex_lock, pmemobj_mutex_unlock, pool, &lock->pool_mutex)
KIND(pool_reader, pmemobj_rwlock_rdlock, pmemobj_rwlock_unlock, pool, &lock->pool_rwlock)
KIND(pool_writer, pmemobj_rwlock_wrlock, pmemobj_rwlock_unlock, pool, &lock->pool_rwlock)
KIND(posix_mutex, pthread_mutex_lock, pthread_mutex_unlock, &lock->mutex)
KIND(posix_reader, pthread_rwlock_rdlock, pthread_rwlock_unlock, &lock->rwlock)
KIND(posix_writer, pthread_rwlock_wrlock, pthread_rwlock_unlock, &lock->rwlock)

const struct call CALLS[] = {
	{"pmemobj_mutex_lock", pool_mutex, walk, close_pool, false},
	{"pmemobj_rwlock_rdlock", pool_reader, walk, close_pool, false},
	{"pmemobj_rwlock_wrlock", pool_writer, walk, close_pool, false},
	{"pthread_mutex_lock", posix_mutex, walk, close_pool, false},
	{"pthread_rwlock_rdlock", posix_reader, walk, close_pool, false},
	{"pthread_rwlock_wrlock", posix_writer, walk, close_pool, false},
	{0},
};
