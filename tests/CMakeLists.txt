enable_language(CXX)
set(CMAKE_CXX_STANDARD 20)
find_package(GTest REQUIRED)
find_package(ZLIB REQUIRED)

file(GLOB test_sources CONFIGURE_DEPENDS */*.cpp support/*.c)
list(FILTER test_sources EXCLUDE REGEX device/cuda_)
add_executable(swathlight_tests ${test_sources})
target_include_directories(swathlight_tests PRIVATE support)
target_compile_definitions(swathlight_tests PRIVATE SWL_SOURCE_FOLDER="${PROJECT_SOURCE_DIR}")
target_compile_options(swathlight_tests PRIVATE -O0 -fno-sanitize=all)
# GoogleTest's headers take longer to compile and to lint than most of the tests do, so they are read only twice.
set_target_properties(swathlight_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 9)
set_source_files_properties(support/shim.c PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/.clang-tidy "InheritParentConfig: true\nChecks: -clang-analyzer-*,-bugprone-suspicious-include\n")
target_compile_definitions(swathlight_tests PRIVATE SANITIZED=$<BOOL:${SWL_SANITIZE}>)
target_link_libraries(swathlight_tests PRIVATE ${SWL_PARTS} swl_fuzz_targets GTest::gtest_main
                      PkgConfig::hdf5 PkgConfig::openblas ZLIB::ZLIB)

# A released program, as its old binary would run and as its source would build today.
add_executable(release_0_1_0_with_its_header compatibility/0.1.0/program.c)
configure_file(compatibility/0.1.0/program.c program.c COPYONLY)
add_executable(release_0_1_0_with_todays_header ${CMAKE_CURRENT_BINARY_DIR}/program.c)
foreach(header its todays)
  target_link_libraries(release_0_1_0_with_${header}_header PRIVATE swathlight m)
  swl_source_flags(release_0_1_0_with_${header}_header)
endforeach()

if(NOT SWL_CUDA)
  target_link_libraries(swathlight_tests PRIVATE swl_cuda)
  return()
endif()

# The unchanged kernels, compiled as C++, and the real glue, run against a double of the runtime and cuBLAS.
set(kernels ${PROJECT_SOURCE_DIR}/device/cuda/kernels.cu)
set_source_files_properties(${kernels} PROPERTIES LANGUAGE CXX COMPILE_OPTIONS
                            "-xc++;-Wno-attributes;-Wno-unknown-pragmas;-include;${CMAKE_CURRENT_SOURCE_DIR}/device/cuda_double/device_shim.h")
file(GLOB double_sources CONFIGURE_DEPENDS device/cuda_double/*.cpp)
add_library(swl_cuda_double OBJECT ${double_sources} ${kernels})
add_dependencies(swl_cuda_double swl_fused)
target_include_directories(swl_cuda_double PUBLIC device/cuda_double)
target_link_libraries(swl_cuda_double PRIVATE swl_cuda_glue)
# The interpreter and the matrix products check their own accesses, and would be too slow under the sanitizers.
set_source_files_properties(device/cuda_double/ptx_instructions.cpp PROPERTIES COMPILE_OPTIONS "-O1;-fno-sanitize=all")
set_source_files_properties(device/cuda_double/cublas.cpp PROPERTIES COMPILE_OPTIONS "-O3;-fno-sanitize=all")
target_compile_options(swl_cuda_double PRIVATE -O1)
target_compile_definitions(swathlight_tests PRIVATE SWL_NVCC_FOLDER="${PROJECT_BINARY_DIR}/nvcc")
add_dependencies(swathlight_tests swl_cuda)
file(GLOB cuda_tests CONFIGURE_DEPENDS device/cuda_*.cpp)
target_sources(swathlight_tests PRIVATE ${cuda_tests})
target_include_directories(swathlight_tests PRIVATE device)
target_link_libraries(swathlight_tests PRIVATE swl_cuda_double swl_cuda_glue)

# For the benchmark.
add_executable(swathlight_replay EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/bench/replay.c)
target_link_libraries(swathlight_replay PRIVATE ${SWL_PARTS} swl_cuda_double swl_cuda_glue)
add_executable(swathlight_model EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/bench/model.c
               ${PROJECT_SOURCE_DIR}/device/cuda/speed_model.c)
target_link_libraries(swathlight_model PRIVATE swl_backend)
target_include_directories(swathlight_model PRIVATE ${PROJECT_SOURCE_DIR}/device/cuda)
target_include_directories(swathlight_model SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})
foreach(program replay model)
  swl_source_flags(swathlight_${program})
  add_dependencies(swathlight_${program} swl_fused)
  add_dependencies(swathlight_bench swathlight_${program})
endforeach()
