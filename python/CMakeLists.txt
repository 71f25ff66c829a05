# The package holds an installation of its own. A wheel has no links, so the library goes by one name.
set_property(TARGET swathlight PROPERTY VERSION)
set_property(TARGET swathlight PROPERTY SOVERSION)
set_target_properties(swathlight PROPERTIES INSTALL_RPATH "$ORIGIN")
set_target_properties(swathlight_program PROPERTIES INSTALL_RPATH "$ORIGIN/../lib")
install(TARGETS swathlight_program RUNTIME DESTINATION swathlight/bin)
install(TARGETS swathlight LIBRARY DESTINATION swathlight/lib)
install(DIRECTORY ../luts/data/ DESTINATION swathlight/share/swathlight/luts)
install(DIRECTORY ../nets/data/ DESTINATION swathlight/share/swathlight/nets)
install(FILES swathlight_program.py DESTINATION .)

# OpenBLAS is loaded only when needed, where auditwheel cannot see it. It sees this library, which links it.
file(CONFIGURE OUTPUT blas.c CONTENT "typedef int nothing;\n")
add_library(swathlight_blas MODULE ${CMAKE_CURRENT_BINARY_DIR}/blas.c)
target_link_options(swathlight_blas PRIVATE LINKER:--no-as-needed)
target_link_libraries(swathlight_blas PRIVATE PkgConfig::openblas PkgConfig::lapacke)
add_dependencies(swathlight_program swathlight_blas)
set_property(SOURCE ../luts/physics/blas.c DIRECTORY .. PROPERTY COMPILE_DEFINITIONS
             SWL_OPENBLAS_NAME="libswathlight_blas.so" SWL_LAPACKE_NAME="libswathlight_blas.so")
install(TARGETS swathlight_blas LIBRARY DESTINATION swathlight/lib)
