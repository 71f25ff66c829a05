#include "table_cache.h"

#include "shipped_data.h"

#include <fts.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { MOST_KEPT_NET_SETS = 8 };

typedef struct entry {
    struct entry *older;
    swl_arena arena;
    swl_path path;
    swl_grid *grids;
    uint32_t identity; /* of a table's contents, or of the times and sizes of a net set's files */
    swl_net_set nets;
} entry;

struct swl_table_cache {
    pthread_mutex_t lock;
    entry *newest;
    int owners, net_sets;
    swl_gpu_cache *gpus;
    swl_turns turns;
    uint32_t found[SWL_GPU_FINDINGS];
};

swl_table_cache *swl_table_cache_create(void) {
    swl_table_cache *cache = malloc(sizeof *cache);
    if (cache)
        *cache =
            (swl_table_cache){PTHREAD_MUTEX_INITIALIZER, NULL, 1, 0, swl_gpu_cache_create(), SWL_NO_TURNS_TAKEN, {0}};
    return cache;
}

swl_table_cache *swl_table_cache_share(swl_table_cache *cache) {
    if (cache)
        __atomic_add_fetch(&cache->owners, 1, __ATOMIC_RELAXED);
    return cache;
}

void swl_table_cache_destroy(swl_table_cache *cache) {
    if (!cache || __atomic_sub_fetch(&cache->owners, 1, __ATOMIC_ACQ_REL) > 0)
        return;
    swl_gpu_cache_destroy(cache->gpus);
    while (cache->newest) {
        entry *gone = cache->newest;
        cache->newest = gone->older;
        swl_arena_free(&gone->arena);
    }
    free(cache);
}

static swl_status load_once(swl_table_cache *cache, swl_grid_file *file, const char *folder, size_t threads,
                            swl_error *error) {
    const swl_path path = swl_path_format("%s/%s", folder, file->name);
    for (const entry *known = cache->newest; known; known = known->older)
        if (known->grids && strcmp(known->path.text, path.text) == 0) {
            memcpy(file->grids, known->grids, file->grid_count * sizeof *file->grids);
            file->identity = known->identity;
            return SWL_OK;
        }
    swl_arena arena = {0};
    entry *added = SWL_NEW(&arena, entry, 1);
    swl_grid *grids = SWL_NEW(&arena, swl_grid, file->grid_count);
    const swl_status status =
        added && grids ? swl_grid_file_read(&arena, file, folder, threads, error) : SWL_NO_MEMORY(error);
    if (status != SWL_OK) {
        swl_arena_free(&arena);
        return status;
    }
    *added = (entry){cache->newest,  arena, path, memcpy(grids, file->grids, file->grid_count * sizeof *grids),
                     file->identity, {0}};
    cache->newest = added;
    return SWL_OK;
}

static swl_status folder_of(const swl_grid_file *file, swl_notes *notes, swl_path *folder, swl_error *error) {
    SWL_TRY(swl_shipped_folder("luts", folder, error));
    swl_path installed;
    if (!file->is_newer || swl_exists(swl_path_format("%s/%s.nc", folder->text, file->name).text) ||
        swl_installed_folder("luts", &installed, NULL) != SWL_OK || strcmp(installed.text, folder->text) == 0)
        return SWL_OK;
    swl_note(notes, "SWATHLIGHT_DATA has no %s.nc, so the shipped one was used", file->name);
    *folder = installed;
    return SWL_OK;
}

swl_status swl_load_tables(swl_table_cache *cache, swl_arena *arena, swl_grid_file *files, size_t count, size_t threads,
                           swl_notes *notes, swl_error *error) {
    swl_status status = SWL_OK;
    if (cache)
        pthread_mutex_lock(&cache->lock);
    for (size_t i = 0; i < count && status == SWL_OK; i++) {
        swl_path folder;
        if ((status = folder_of(&files[i], notes, &folder, error)) == SWL_OK)
            status = cache ? load_once(cache, &files[i], folder.text, threads, error)
                           : swl_grid_file_read(arena, &files[i], folder.text, threads, error);
    }
    if (cache)
        pthread_mutex_unlock(&cache->lock);
    return status;
}

/* Users edit and retrain their nets between two runs. */
static uint32_t stamp_of_folder(const char *folder) {
    enum { DEEPEST = 3 };
    uint32_t stamp = 0;
    FTS *walk = fts_open((char *[]){(char *)folder, NULL}, FTS_LOGICAL | FTS_NOCHDIR, NULL);
    for (FTSENT *found; walk && (found = fts_read(walk));) {
        if (found->fts_level >= DEEPEST)
            fts_set(walk, found, FTS_SKIP);
        if (found->fts_info != FTS_F)
            continue;
        const struct stat *file = found->fts_statp;
        const int64_t facts[] = {(int64_t)file->st_ino, file->st_size, file->st_ctim.tv_sec, file->st_ctim.tv_nsec};
        stamp = swl_checksum(stamp, facts, sizeof facts);
    }
    if (walk)
        fts_close(walk);
    return stamp;
}

static swl_status load_nets_once(swl_table_cache *cache, swl_arena *unkept, const swl_net_set_request *request,
                                 const swl_path *key, swl_net_set *nets, swl_error *error) {
    const uint32_t stamp = stamp_of_folder(request->folder);
    for (const entry *known = cache->newest; known; known = known->older)
        if (known->nets.graph && known->identity == stamp && strcmp(known->path.text, key->text) == 0) {
            *nets = known->nets;
            return SWL_OK;
        }
    /* A sweep over parameters must not keep every set that it tried. */
    if (cache->net_sets == MOST_KEPT_NET_SETS)
        return swl_net_set_read(unkept, request, nets, error);
    swl_arena arena = {0};
    entry *added = SWL_NEW(&arena, entry, 1);
    const swl_status status = added ? swl_net_set_read(&arena, request, nets, error) : SWL_NO_MEMORY(error);
    if (status != SWL_OK) {
        swl_arena_free(&arena);
        return status;
    }
    *added = (entry){cache->newest, arena, *key, NULL, stamp, *nets};
    cache->newest = added;
    cache->net_sets++;
    return SWL_OK;
}

swl_status swl_load_nets(swl_table_cache *cache, swl_arena *arena, const swl_net_set_request *request,
                         swl_net_set *nets, swl_error *error) {
    const swl_path key = swl_path_format("%s\n%s\n%s\n%s", request->folder, request->shipped_descriptions,
                                         request->instrument->name, request->parameters);
    if (!cache || !*key.text)
        return swl_net_set_read(arena, request, nets, error);
    pthread_mutex_lock(&cache->lock);
    const swl_status status = load_nets_once(cache, arena, request, &key, nets, error);
    pthread_mutex_unlock(&cache->lock);
    return status;
}

swl_gpu_cache *swl_kept_gpus(swl_table_cache *cache) {
    return cache ? cache->gpus : NULL;
}

swl_turns *swl_kept_turns(swl_table_cache *cache) {
    return cache ? &cache->turns : NULL;
}

uint32_t swl_gpus_found(swl_table_cache *cache, swl_gpu_finding finding, uint32_t more) {
    return cache ? __atomic_or_fetch(&cache->found[finding], more, __ATOMIC_RELAXED) : more;
}
