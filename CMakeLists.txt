cmake_minimum_required(VERSION 3.25)
project(swathlight VERSION 0.1.0 LANGUAGES C)

option(SWL_CUDA "Build the CUDA back end, if nvcc is found" ON)
option(SWL_TESTS "Build the tests" OFF)
option(SWL_SANITIZE "Build with ASan and UBSan" OFF)
option(SWL_FUZZ "Build the fuzzer; needs clang and SWL_SANITIZE" OFF)
option(SWL_WERROR "Make warnings in the source errors" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 17)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set(CMAKE_BUILD_RPATH_USE_ORIGIN ON)

if(SWL_CUDA)
  include(CheckLanguage)
  check_language(CUDA)
  if(CMAKE_CUDA_COMPILER)
    # Machine code for each generation, and PTX for those to come.
    set(CMAKE_CUDA_ARCHITECTURES 75-real 80-real 90 CACHE STRING "GPU architectures")
    enable_language(CUDA)
    find_package(CUDAToolkit 12 REQUIRED)
  else()
    message(STATUS "No nvcc: building without the CUDA back end")
    set(SWL_CUDA OFF)
  endif()
endif()

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
foreach(package netcdf hdf5 libdeflate libisal openblas lapacke libpng expat libzip libarchive blosc jansson)
  pkg_check_modules(${package} REQUIRED QUIET IMPORTED_TARGET ${package})
endforeach()

if(SWL_SANITIZE)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  add_compile_options("$<$<COMPILE_LANGUAGE:C,CXX>:${sanitizers};-g1;-O1;-fno-omit-frame-pointer>")
  add_link_options(${sanitizers})
  # In full, the checks make inner loops a hundred times slower. These keep ASan's of the heap, and UBSan's of
  # arithmetic and bounds.
  if(NOT SWL_FUZZ)
    set(lighter_checks -O2 -fno-sanitize=pointer-overflow,null,alignment,object-size --param=asan-stack=0
                       -fno-sanitize-address-use-after-scope)
  endif()
endif()
if(SWL_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

# Flags for all C source. Contraction is off so that a loop's vector body and its scalar tail round alike.
function(swl_source_flags target)
  set(flags -Wall -Wextra -Wconversion -Wshadow $<$<BOOL:${SWL_WERROR}>:-Werror>
            -fopenmp-simd -fno-math-errno -fno-trapping-math -ffp-contract=off)
  target_compile_options(${target} PRIVATE "$<$<COMPILE_LANGUAGE:C>:${flags}>")
  target_compile_definitions(${target} PRIVATE _GNU_SOURCE)
endfunction()

# One library for each folder. It sees only the headers of the parts that it USES, so a wrong include does not compile.
function(swl_part name folder)
  cmake_parse_arguments(part "" "" "USES;NEEDS" ${ARGN})
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.c)
  add_library(${name} OBJECT ${sources})
  target_include_directories(${name} PUBLIC ${folder})
  target_link_libraries(${name} PUBLIC ${part_USES} PRIVATE ${part_NEEDS})
  swl_source_flags(${name})
  set_property(GLOBAL APPEND PROPERTY swl_parts ${name})
endfunction()

swl_part(swl_core core USES PkgConfig::netcdf Threads::Threads m
         NEEDS PkgConfig::hdf5 PkgConfig::libdeflate ${CMAKE_DL_LIBS})
target_include_directories(swl_core PUBLIC include)
target_compile_definitions(swl_core PRIVATE SWL_VERSION="${PROJECT_VERSION}")

swl_part(swl_luts luts USES swl_core NEEDS PkgConfig::libdeflate)
swl_part(swl_physics luts/physics USES swl_core)
target_include_directories(swl_physics SYSTEM PUBLIC ${openblas_INCLUDE_DIRS} ${lapacke_INCLUDE_DIRS})
target_compile_definitions(swl_physics PRIVATE SWL_OPENBLAS_FOLDER="${openblas_LIBDIR}" SWL_LAPACKE_FOLDER="${lapacke_LIBDIR}")
target_compile_options(swl_physics PRIVATE ${lighter_checks})
set_source_files_properties(luts/grid_codec.c nets/training/learner.c PROPERTIES COMPILE_OPTIONS "${lighter_checks}")
swl_part(swl_lut_builders luts/builders USES swl_luts swl_physics)

swl_part(swl_nets nets USES swl_core)
swl_part(swl_training nets/training USES swl_nets swl_lut_builders)

swl_part(swl_storage io/storage USES swl_core PkgConfig::jansson
         NEEDS PkgConfig::hdf5 PkgConfig::libdeflate PkgConfig::libisal PkgConfig::libzip PkgConfig::libarchive PkgConfig::blosc)
swl_part(swl_formats io/formats USES swl_storage NEEDS PkgConfig::hdf5 PkgConfig::expat)
swl_part(swl_swath io/swath USES swl_formats)
swl_part(swl_output io/output USES swl_swath NEEDS PkgConfig::libpng)

add_subdirectory(device)

swl_part(swl_pipeline host/pipeline USES swl_swath swl_cpu)
swl_part(swl_pictures host/pictures USES swl_pipeline swl_output)
swl_part(swl_simulate host/simulate USES swl_pipeline swl_output swl_physics)
swl_part(swl_tools host/tools USES swl_pictures swl_training)
swl_part(swl_validate host/validate USES swl_pictures swl_lut_builders)
get_property(SWL_PARTS GLOBAL PROPERTY swl_parts)

add_library(swathlight SHARED)
target_link_libraries(swathlight PRIVATE ${SWL_PARTS} swl_cuda)
target_include_directories(swathlight PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_options(swathlight PRIVATE LINKER:--exclude-libs,ALL LINKER:--no-undefined)
set_target_properties(swathlight PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0 LINKER_LANGUAGE C)

file(GLOB cli_sources CONFIGURE_DEPENDS host/cli/*.c)
add_library(swl_cli OBJECT ${cli_sources})
target_include_directories(swl_cli PRIVATE include)
target_link_libraries(swl_cli PRIVATE PkgConfig::jansson m)
swl_source_flags(swl_cli)
add_executable(swathlight_program)
target_link_libraries(swathlight_program PRIVATE swl_cli swathlight)
set_target_properties(swathlight_program PROPERTIES OUTPUT_NAME swathlight LINKER_LANGUAGE C)

# The library looks for its data beside itself.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/swathlight)
foreach(data luts nets)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${data}/data ${PROJECT_BINARY_DIR}/share/swathlight/${data} SYMBOLIC)
endforeach()

add_executable(swathlight_limits EXCLUDE_FROM_ALL bench/limits.c io/storage/plane_encoder.c)
target_include_directories(swathlight_limits PRIVATE core io/storage)
target_link_libraries(swathlight_limits PRIVATE PkgConfig::libdeflate)
swl_source_flags(swathlight_limits)
target_compile_options(swathlight_limits PRIVATE -march=native -ffp-contract=fast)

add_subdirectory(packaging)
if(SWL_TESTS OR SWL_FUZZ)
  add_subdirectory(tests/fuzz)
endif()
if(SWL_TESTS)
  add_subdirectory(tests)
endif()
