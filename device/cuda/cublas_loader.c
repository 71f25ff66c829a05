#include "cublas_loader.h"

#include "dynamic_library.h"

#define TEXT_(x) #x
#define TEXT(x) TEXT_(x)

swl_status swl_cublas_load(swl_cublas *cublas, swl_error *error) {
    void *library = swl_open_library("libcublas.so." TEXT(CUBLAS_VER_MAJOR), SWL_CUBLAS_FOLDER);
    if (swl_find_function(library, "cublasCreate_v2", &cublas->create) &&
        swl_find_function(library, "cublasDestroy_v2", &cublas->destroy) &&
        swl_find_function(library, "cublasSetStream_v2", &cublas->set_stream) &&
        swl_find_function(library, "cublasSetMathMode", &cublas->set_math_mode) &&
        swl_find_function(library, "cublasSetWorkspace_v2", &cublas->set_workspace) &&
        swl_find_function(library, "cublasSgemm_v2", &cublas->sgemm))
        return SWL_OK;
    return SWL_FAIL(error, SWL_ERROR_DEVICE, "cannot load cuBLAS: %s", dlerror());
}
