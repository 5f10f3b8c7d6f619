/* Flushes and fences as macros, so that each keeps the source line of its use, and a new mapped file. */
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#define CLWB(address) __asm__ volatile("clwb (%0)" : : "r"(address) : "memory")
#define CLFLUSH(address) __asm__ volatile("clflush (%0)" : : "r"(address) : "memory")
#define SFENCE() __asm__ volatile("sfence" : : : "memory")
#define MOVNTI(address, value) __asm__ volatile("movnti %1, (%0)" : : "r"(address), "r"((uint64_t)(value)) : "memory")

/* A word of PM. Eight of them are a cache line. */
typedef volatile uint64_t word;

static word *map_new_pool(const char *folder, const char *name, size_t size)
{
	char path[4096];
	snprintf(path, sizeof path, "%s/%s.pool", folder, name);
	int file = open(path, O_RDWR | O_CREAT | O_TRUNC, 0600);
	if (file < 0 || ftruncate(file, size) != 0) perror(path), exit(2);
	void *pool = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
	if (pool == MAP_FAILED) perror(path), exit(2);
	close(file);
	return pool;
}
