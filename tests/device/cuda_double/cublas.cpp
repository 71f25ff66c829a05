/* cuBLAS, with OpenBLAS's column-major product as an outside reading of what the arguments mean. */
#include "state.h"

#include <algorithm>
#include <cublas_v2.h>

extern "C" {
#include "cublas_loader.h"
}

struct cublasContext {
    cudaStream_t stream = nullptr;
};

using namespace cuda_double;

static cublasStatus_t create(cublasHandle_t *handle) {
    DOUBLE_CALL(CUBLAS_STATUS_NOT_INITIALIZED);
    state().objects[ *handle = new cublasContext] = current_device;
    return CUBLAS_STATUS_SUCCESS;
}

static cublasStatus_t destroy(cublasHandle_t handle) {
    const std::lock_guard<std::mutex> guard(state().lock);
    state().objects.erase(handle);
    delete handle;
    return CUBLAS_STATUS_SUCCESS;
}

static cublasStatus_t set_stream(cublasHandle_t handle, cudaStream_t stream) {
    DOUBLE_CALL(CUBLAS_STATUS_INTERNAL_ERROR);
    handle->stream = stream;
    return CUBLAS_STATUS_SUCCESS;
}

static bool is_device_matrix(const float *matrix, int rows, int columns, int leading) {
    return rows > 0 && columns > 0 && leading >= rows &&
           holds(device_memory(), matrix, (static_cast<size_t>(leading) * (columns - 1) + rows) * sizeof(float));
}

/* Every row sums in one order, as we take cuBLAS to do. OpenBLAS rounds by a row's place on some processors. */
static void multiply(int m, int n, int k, float scale, const float *a, int lda, const float *b, int ldb, float keep,
                     float *c, int ldc) {
    constexpr int BLOCK = 256;
    for (int first = 0; first < m; first += BLOCK)
        for (ptrdiff_t column = 0; column < n; column++) {
            const int rows = std::min(BLOCK, m - first);
            float sums[BLOCK] = {}, *out = c + column * ldc + first;
            for (ptrdiff_t inner = 0; inner < k; inner++)
                for (int row = 0; row < rows; row++)
                    sums[row] += a[inner * lda + first + row] * b[column * ldb + inner];
            for (int row = 0; row < rows; row++)
                out[row] = scale * sums[row] + (keep == 0 ? 0 : keep * out[row]);
        }
}

static cublasStatus_t sgemm(cublasHandle_t handle, cublasOperation_t a_operation, cublasOperation_t b_operation, int m,
                            int n, int k, const float *alpha, const float *a, int lda, const float *b, int ldb,
                            const float *beta, float *c, int ldc) {
    DOUBLE_CALL(CUBLAS_STATUS_EXECUTION_FAILED);
    if (state().settings.fault == Fault::leading_dimension)
        ldb = n;
    if (!is_on_current_device(handle) || a_operation != CUBLAS_OP_N || b_operation != CUBLAS_OP_N ||
        !is_device_matrix(a, m, k, lda) || !is_device_matrix(b, k, n, ldb) || !is_device_matrix(c, m, n, ldc))
        return CUBLAS_STATUS_INVALID_VALUE;
    state().counts.matrix_products++;
    const auto product = [=, scale = *alpha, keep = *beta] { multiply(m, n, k, scale, a, lda, b, ldb, keep, c, ldc); };
    return enqueue(handle->stream, product) ? CUBLAS_STATUS_SUCCESS : CUBLAS_STATUS_INVALID_VALUE;
}

swl_status swl_cublas_load(swl_cublas *cublas, swl_error *) {
    *cublas = {create, destroy, set_stream, sgemm};
    return SWL_OK;
}
