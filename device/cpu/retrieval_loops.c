#include "cpu_kernels.h"
#include "grid_fetch.h"

#include "all_products.h"

#define RETRIEVAL(ID, name)                                                                                            \
    static void name##_loop(const swl_scene *scene, const swl_span *span, const swl_pixel_list *list) {                \
        for (int first = 0; first < list->count; first += SWL_PACK) {                                                  \
            const swl_pixels pixels = swl_pixels_at(scene, span, *(const swl_int *)(list->pixels + first));            \
            swl_process_##name(&pixels);                                                                               \
        }                                                                                                              \
    }
#include "catalogue.def"

/* Clouds have a loop of their own. */
swl_retrieval_loop *const SWL_LOOP(swl_retrievals)[SWL_LISTS] = {
#define RETRIEVAL(ID, name) [SWL_##ID##_LIST] = SWL_##ID##_LIST == SWL_CLOUD_LIST ? NULL : name##_loop,
#include "catalogue.def"
};
