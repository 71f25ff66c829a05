#include "cublas_loader.h"

#include <dlfcn.h>
#include <string.h>

#define TEXT_(x) #x
#define TEXT(x) TEXT_(x)

static bool look_up(void *library, const char *name, void *function) {
    void *symbol = dlsym(library, name);
    memcpy(function, &symbol, sizeof symbol);
    return symbol != NULL;
}

swl_status swl_cublas_load(swl_cublas *cublas, swl_error *error) {
    /* Never unloaded: cuBLAS registers handlers that run at exit. */
    void *library = dlopen("libcublas.so." TEXT(CUBLAS_VER_MAJOR), RTLD_NOW | RTLD_LOCAL);
    if (library && look_up(library, "cublasCreate_v2", &cublas->create) &&
        look_up(library, "cublasDestroy_v2", &cublas->destroy) &&
        look_up(library, "cublasSetStream_v2", &cublas->set_stream) &&
        look_up(library, "cublasSgemm_v2", &cublas->sgemm))
        return SWL_OK;
    return SWL_FAIL(error, SWL_ERROR_DEVICE, "cannot load cuBLAS: %s", dlerror());
}
