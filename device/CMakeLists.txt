# A folder under pixel sees only itself and common. Each product's folder holds NAME.h, with its retrievals.
file(GLOB product_sources CONFIGURE_DEPENDS pixel/*/*.c)
add_library(swl_pixel OBJECT ${product_sources})
target_include_directories(swl_pixel PUBLIC pixel/common)
target_link_libraries(swl_pixel PUBLIC swl_luts swl_nets)
swl_source_flags(swl_pixel)
set_property(GLOBAL APPEND PROPERTY swl_parts swl_pixel)

list(TRANSFORM product_sources REPLACE "^.*/([^/]+)/[^/]+$" "#include \"\\1/\\1.h\"\n" OUTPUT_VARIABLE includes)
list(JOIN includes "" includes)
file(CONFIGURE OUTPUT generated/all_products.h CONTENT "${includes}")

add_library(swl_backend INTERFACE)
target_include_directories(swl_backend INTERFACE . pixel ${CMAKE_CURRENT_BINARY_DIR}/generated)
target_link_libraries(swl_backend INTERFACE swl_pixel)

add_library(swl_cpu OBJECT cpu/cpu_backend.c cpu/cloud_probe.c)
target_include_directories(swl_cpu PUBLIC cpu)
target_link_libraries(swl_cpu PUBLIC swl_backend)
swl_source_flags(swl_cpu)
set_property(GLOBAL APPEND PROPERTY swl_parts swl_cpu)

# The same loops, once for each instruction set; cpu_backend.c chooses at run time.
set(instruction_sets portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  list(APPEND instruction_sets avx2 avx512)
  set(avx2_flags -mavx2 -mfma -mtune=skylake)
  set(avx512_flags -mavx512f -mavx512dq -mavx512bw -mavx512vl -mfma -mtune=skylake-avx512 -mprefer-vector-width=512)
endif()
foreach(isa ${instruction_sets})
  add_library(swl_cpu_${isa} OBJECT cpu/classify_loops.c cpu/retrieval_loops.c cpu/water_loops.c
              cpu/layer_loops.c cpu/cloud_loops.c)
  target_link_libraries(swl_cpu_${isa} PRIVATE swl_cpu)
  swl_source_flags(swl_cpu_${isa})
  target_compile_definitions(swl_cpu_${isa} PRIVATE SWL_ISA=${isa})
  target_compile_options(swl_cpu_${isa} PRIVATE ${${isa}_flags})
  # The portable loops, from the same source, get all checks. UBSan would take wide vectors apart lane by lane.
  if(SWL_SANITIZE AND NOT isa STREQUAL portable)
    target_compile_options(swl_cpu_${isa} PRIVATE ${lighter_checks} -fno-sanitize=signed-integer-overflow)
  endif()
  set_property(GLOBAL APPEND PROPERTY swl_parts swl_cpu_${isa})
endforeach()
# All pixels take one path through this file, so it may fuse multiplies and adds.
set_source_files_properties(cpu/layer_loops.c PROPERTIES COMPILE_OPTIONS -ffp-contract=fast)

if(NOT SWL_CUDA)
  add_library(swl_cuda STATIC cuda/cuda_absent.c)
  target_link_libraries(swl_cuda PRIVATE swl_backend)
  swl_source_flags(swl_cuda)
  return()
endif()

# The fused water kernels are written from the shipped net sets.
add_executable(swl_generate_fused cuda/generate_fused.c)
target_link_libraries(swl_generate_fused PRIVATE swl_nets swl_core)
swl_source_flags(swl_generate_fused)
set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
file(GLOB_RECURSE shipped_nets CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/nets/data/*)
add_custom_command(OUTPUT ${generated}/fused_kernels.def ${generated}/fused_sets.def
                   COMMAND swl_generate_fused ${PROJECT_SOURCE_DIR}/nets/data ${generated} olci meris
                   DEPENDS swl_generate_fused ${shipped_nets})
add_custom_target(swl_fused DEPENDS ${generated}/fused_kernels.def ${generated}/fused_sets.def)

# The tests link these same objects to a double of the runtime.
file(GLOB glue_sources CONFIGURE_DEPENDS cuda/cuda_*.c cuda/speed_model.c)
list(FILTER glue_sources EXCLUDE REGEX cuda_absent)
add_library(swl_cuda_glue OBJECT ${glue_sources})
add_dependencies(swl_cuda_glue swl_fused)
target_include_directories(swl_cuda_glue PUBLIC cuda)
target_include_directories(swl_cuda_glue SYSTEM PUBLIC ${CUDAToolkit_INCLUDE_DIRS})
target_link_libraries(swl_cuda_glue PUBLIC swl_backend)
swl_source_flags(swl_cuda_glue)

add_library(swl_cuda STATIC cuda/kernels.cu cuda/cublas_loader.c)
add_dependencies(swl_cuda swl_fused)
target_link_libraries(swl_cuda PRIVATE swl_cuda_glue $<IF:$<BOOL:${SWL_SHARED_CUDART}>,CUDA::cudart,CUDA::cudart_static>
                      ${CMAKE_DL_LIBS})
target_compile_definitions(swl_cuda PRIVATE SWL_CUBLAS_FOLDER="${CUDAToolkit_LIBRARY_DIR}")
swl_source_flags(swl_cuda)
set(nvcc_flags "SHELL:-Xcompiler -fno-exceptions,-fno-threadsafe-statics" ${SWL_BLACKWELL_FLAGS}
               $<$<BOOL:${SWL_WERROR}>:--Werror=all-warnings>)
# For the tests, nvcc's PTX and the report of ptxas are kept.
if(SWL_TESTS)
  set(kept ${PROJECT_BINARY_DIR}/nvcc)
  file(MAKE_DIRECTORY ${kept})
  list(APPEND nvcc_flags --keep --keep-dir=${kept} --resource-usage)
  set_property(TARGET swl_cuda PROPERTY CUDA_COMPILER_LAUNCHER ${PROJECT_SOURCE_DIR}/tests/support/keep_report.sh ${kept}/report.txt)
endif()
target_compile_options(swl_cuda PRIVATE "$<$<COMPILE_LANGUAGE:CUDA>:${nvcc_flags}>")
set_target_properties(swl_cuda PROPERTIES CUDA_STANDARD 17 CUDA_RUNTIME_LIBRARY None)
