// Preloaded into Barro: records each change and each sync below one folder, in the form that record.py reads.
//
// POWER_CUT_DISK     that folder, with a slash at its end
// POWER_CUT_RECORD   the file to append to
// POWER_CUT_SYNC_US  how long a sync takes. The real disk is never synced, so its speed does not matter.
// POWER_CUT_AIM      part of a path, and
// POWER_CUT_CALLS    after how many calls on such paths the process gets SIGKILL; 0 for never

#define _GNU_SOURCE
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <time.h>
#include <unistd.h>

static const char *disk, *aim;
static long sync_us, calls_left;
static int record_fd;
static _Atomic uint64_t calls_recorded;
static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;

__attribute__((constructor)) static void start(void) {
    record_fd = open(getenv("POWER_CUT_RECORD"), O_WRONLY | O_APPEND | O_CLOEXEC);
    sync_us = atol(getenv("POWER_CUT_SYNC_US"));
    calls_left = atol(getenv("POWER_CUT_CALLS"));
    aim = getenv("POWER_CUT_AIM");
    disk = getenv("POWER_CUT_DISK");
}

static bool is_on_disk(const char *path) {
    return disk && strncmp(path, disk, strlen(disk)) == 0;
}

// Also fills in `path`.
static bool is_open_on_disk(int fd, char path[PATH_MAX]) {
    char link[32];
    snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
    ssize_t length = readlink(link, path, PATH_MAX - 1);
    path[length < 0 ? 0 : length] = 0;
    return is_on_disk(path);
}

// Whoever kills the process takes the file's lock first, so no kill falls between a call and its record.
static void lock(void) {
    pthread_mutex_lock(&turn);
    flock(record_fd, LOCK_EX);
}

static void unlock(void) {
    flock(record_fd, LOCK_UN);
    pthread_mutex_unlock(&turn);
}

static void record(char kind, const char *path, uint64_t number, const void *data, size_t length) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    path += strlen(disk);
    uint64_t head[] = {kind, now.tv_sec * 1000000000ull + now.tv_nsec, number, strlen(path), length};
    struct iovec parts[] = {{head, sizeof head}, {(void *)path, strlen(path)}, {(void *)data, length}};
    if (writev(record_fd, parts, 3) != (ssize_t)(sizeof head + strlen(path) + length)) abort();
    calls_recorded++;
    if (strstr(path, aim) && --calls_left == 0) kill(getpid(), SIGKILL);
}

int open64(const char *path, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    int mode = flags & O_CREAT || (flags & O_TMPFILE) == O_TMPFILE ? va_arg(rest, int) : 0;
    va_end(rest);
    if (!is_on_disk(path)) return syscall(SYS_openat, AT_FDCWD, path, flags, mode);
    lock();
    bool is_new = access(path, F_OK) != 0;
    int fd = syscall(SYS_openat, AT_FDCWD, path, flags, mode);
    if (fd >= 0 && (is_new || flags & O_TRUNC)) record(is_new ? 'c' : 't', path, 0, NULL, 0);
    unlock();
    return fd;
}

ssize_t write(int fd, const void *data, size_t length) {
    char path[PATH_MAX];
    if (!is_open_on_disk(fd, path)) return syscall(SYS_write, fd, data, length);
    lock();
    ssize_t written = syscall(SYS_write, fd, data, length);
    if (written > 0 && is_open_on_disk(fd, path)) record('w', path, lseek(fd, 0, SEEK_CUR) - written, data, written);
    unlock();
    return written;
}

int ftruncate64(int fd, off64_t length) {
    char path[PATH_MAX];
    if (!is_open_on_disk(fd, path)) return syscall(SYS_ftruncate, fd, length);
    lock();
    int result = syscall(SYS_ftruncate, fd, length);
    if (result == 0 && is_open_on_disk(fd, path)) record('t', path, length, NULL, 0);
    unlock();
    return result;
}

// A sync covers the calls before its start, and counts only from its end.
int fsync(int fd) {
    char path[PATH_MAX];
    if (!is_open_on_disk(fd, path)) return syscall(SYS_fsync, fd);
    uint64_t covered = calls_recorded;
    usleep(sync_us);
    lock();
    if (is_open_on_disk(fd, path)) record('s', path, covered, NULL, 0);
    unlock();
    return 0;
}

int fdatasync(int fd) {
    return fsync(fd);
}

int mkdir(const char *path, mode_t mode) {
    lock();
    int result = syscall(SYS_mkdirat, AT_FDCWD, path, mode);
    if (result == 0 && is_on_disk(path)) record('d', path, 0, NULL, 0);
    unlock();
    return result;
}

int unlink(const char *path) {
    lock();
    int result = syscall(SYS_unlinkat, AT_FDCWD, path, 0);
    if (result == 0 && is_on_disk(path)) record('u', path, 0, NULL, 0);
    unlock();
    return result;
}

int rename(const char *from, const char *to) {
    if (!is_on_disk(from) || !is_on_disk(to)) return renameat(AT_FDCWD, from, AT_FDCWD, to);
    lock();
    int result = renameat(AT_FDCWD, from, AT_FDCWD, to);
    const char *target = to + strlen(disk);
    if (result == 0) record('r', from, 0, target, strlen(target));
    unlock();
    return result;
}
