/* cuBLAS, as its guide describes it. */
#include "state.h"

#include <algorithm>
#include <bit>
#include <cublas_v2.h>

extern "C" {
#include "cublas_loader.h"
}

struct cublasContext {
    cudaStream_t stream = nullptr;
    bool is_pedantic = false, has_workspace = false;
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
    handle->has_workspace = false;
    return CUBLAS_STATUS_SUCCESS;
}

static cublasStatus_t set_math_mode(cublasHandle_t handle, cublasMath_t mode) {
    DOUBLE_CALL(CUBLAS_STATUS_INTERNAL_ERROR);
    handle->is_pedantic = mode == CUBLAS_PEDANTIC_MATH && state().settings.fault != Fault::no_math_mode;
    return CUBLAS_STATUS_SUCCESS;
}

static cublasStatus_t set_workspace(cublasHandle_t handle, void *workspace, size_t bytes) {
    DOUBLE_CALL(CUBLAS_STATUS_INTERNAL_ERROR);
    handle->has_workspace = holds(device_memory(), workspace, bytes);
    return handle->has_workspace ? CUBLAS_STATUS_SUCCESS : CUBLAS_STATUS_INVALID_VALUE;
}

/* With 10 bits of mantissa, or as it is. */
static float rounded(float value, bool to_tf32) {
    return to_tf32 ? std::bit_cast<float>((std::bit_cast<uint32_t>(value) + 0x1000) & ~0x1fffU) : value;
}

static bool is_device_matrix(const float *matrix, int rows, int columns, int leading) {
    return rows > 0 && columns > 0 && leading >= rows &&
           holds(device_memory(), matrix, (static_cast<size_t>(leading) * (columns - 1) + rows) * sizeof(float));
}

/* Every row sums in one order, as we take cuBLAS to do. OpenBLAS rounds by a row's place on some processors. */
static void multiply(int m, int n, int k, float scale, const float *a, int lda, const float *b, int ldb, float keep,
                     float *c, int ldc, bool in_tf32) {
    constexpr int BLOCK = 256;
    for (int first = 0; first < m; first += BLOCK)
        for (ptrdiff_t column = 0; column < n; column++) {
            const int rows = std::min(BLOCK, m - first);
            float sums[BLOCK] = {}, *out = c + column * ldc + first;
            /* Most of a short batch has never been written, and stays NaN. */
            const bool is_unwritten = std::all_of(a + first, a + first + rows, [](float x) { return std::isnan(x); });
            std::fill_n(sums, is_unwritten ? rows : 0, NAN);
            for (ptrdiff_t inner = 0; inner < k && !is_unwritten; inner++)
                for (int row = 0; row < rows; row++)
                    sums[row] +=
                        rounded(a[inner * lda + first + row], in_tf32) * rounded(b[column * ldb + inner], in_tf32);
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
    if (!is_on_current_device(handle) || !handle->has_workspace || a_operation != CUBLAS_OP_N ||
        b_operation != CUBLAS_OP_N || !is_device_matrix(a, m, k, lda) || !is_device_matrix(b, k, n, ldb) ||
        !is_device_matrix(c, m, n, ldc))
        return CUBLAS_STATUS_INVALID_VALUE;
    /* The real library loads its kernels at the first product. */
    constexpr size_t KERNEL_BYTES = 1 << 20;
    size_t &loaded = state().cublas_bytes[current_device];
    if (!loaded && used_device_bytes() + KERNEL_BYTES > state().settings.device_bytes)
        return CUBLAS_STATUS_ALLOC_FAILED;
    loaded = KERNEL_BYTES;
    state().counts.matrix_products++;
    const bool in_tf32 = state().settings.tf32_override && !handle->is_pedantic;
    const auto product = [=, scale = *alpha, keep = *beta] {
        multiply(m, n, k, scale, a, lda, b, ldb, keep, c, ldc, in_tf32);
    };
    return enqueue(handle->stream, product) ? CUBLAS_STATUS_SUCCESS : CUBLAS_STATUS_INVALID_VALUE;
}

swl_status swl_cublas_load(swl_cublas *cublas, swl_error *) {
    *cublas = {create, destroy, set_stream, set_math_mode, set_workspace, sgemm};
    return SWL_OK;
}
