// The table of live objects. M code holds ids and never pointers, so a stale one is only an error.

#include "gateway.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

typedef struct {
    uint64_t id;
    kind type;
    void *object;
} entry;

// Sorted, since ids only rise.
static entry *table;
static size_t live, capacity;
static uint64_t last_id;

static void destroy(const entry *dead) {
    if (dead->type == GRAPH) gfb_graph_free(dead->object);
    if (dead->type == PLAN) gfb_free(dead->object);
    if (dead->type == CODEC) gfb_codec_free(dead->object);
    if (dead->type == SERIES) gfb_series_free(dead->object);
}

static void destroy_all(void) {
    while (live > 0) destroy(&table[--live]);
    free(table);
    table = NULL;
    capacity = 0;
}

// Does all that can fail before the object exists, so that an error cannot leak it.
mxArray *reserve_handle(void) {
    if (live == capacity) {
        entry *larger = realloc(table, (2 * capacity + 16) * sizeof *table);
        if (!larger) fail(GFB_ERROR_MEMORY, "out of memory");
        table = larger;
        capacity = 2 * capacity + 16;
        mexAtExit(destroy_all);
    }
    return new_column(1, mxUINT64_CLASS);
}

// Clearing the MEX file resets last_id. Ids follow the clocks so that they are new even then. MinGW has
// no timespec_get, so the processor time tells apart two moments within one second.
static uint64_t new_id(void) {
    const uint64_t second = 1000000000u;
    const uint64_t now = (uint64_t)time(NULL) * second + (uint64_t)clock() * (second / CLOCKS_PER_SEC);
    return last_id = now > last_id ? now : last_id + 1;
}

mxArray *keep_handle(mxArray *id, kind type, void *object) {
    if (live == 0) mexLock();
    table[live++] = (entry){new_id(), type, object};
    *(uint64_t *)mxGetData(id) = last_id;
    return id;
}

static int compare(const void *id, const void *item) {
    const uint64_t wanted = *(const uint64_t *)id, found = ((const entry *)item)->id;
    return (wanted > found) - (wanted < found);
}

static entry *find(const mxArray *id) {
    if (live == 0 || !mxIsUint64(id) || length(id) != 1) return NULL;
    return bsearch(mxGetData(id), table, live, sizeof *table, compare);
}

void *find_handle(const mxArray *id, kind type) {
    const char *names[] = {"graph", "plan", "codec", "series"};
    const entry *found = find(id);
    if (found && found->type == type) return found->object;
    fail(GFB_ERROR_ARGUMENT, "this is no live %s: it is empty, was deleted, or comes from another session", names[type]);
    return NULL;
}

// Destructors call this, so a stale id is no error.
mxArray *free_handle(arguments in) {
    entry *dead = find(in[0]);
    if (dead) {
        destroy(dead);
        live--;
        memmove(dead, dead + 1, (live - (size_t)(dead - table)) * sizeof *table);
        if (live == 0) mexUnlock();
    }
    return NULL;
}

mxArray *count_handles(arguments in) {
    (void)in;
    return new_number((int64_t)live);
}
