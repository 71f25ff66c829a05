# The parsers in these parts are compiled in one by one, which spares the fuzzer the retrievals.
set(above_parsers $<TARGET_PROPERTY:swl_pipeline,INTERFACE_INCLUDE_DIRECTORIES>)
add_library(swl_fuzz_targets OBJECT targets.c)
target_include_directories(swl_fuzz_targets PUBLIC .)
target_link_libraries(swl_fuzz_targets PRIVATE swl_swath swl_luts swl_nets)
target_include_directories(swl_fuzz_targets PRIVATE ${PROJECT_SOURCE_DIR}/host/validate ${above_parsers})
target_compile_definitions(swl_fuzz_targets PRIVATE _GNU_SOURCE)

if(SWL_FUZZ)
  add_executable(swathlight_fuzzer main.c)
  target_include_directories(swathlight_fuzzer PRIVATE ${above_parsers})
  foreach(reader validate/stations validate/station_columns validate/aeronet validate/seabass
                 pipeline/settings_file pipeline/options pipeline/option_rules pipeline/table_cache)
    target_sources(swathlight_fuzzer PRIVATE ${PROJECT_SOURCE_DIR}/host/${reader}.c)
  endforeach()
  target_compile_definitions(swathlight_fuzzer PRIVATE _GNU_SOURCE)
  target_link_libraries(swathlight_fuzzer PRIVATE swl_fuzz_targets swl_core swl_storage swl_formats swl_swath swl_luts swl_nets)
  target_link_options(swathlight_fuzzer PRIVATE -fsanitize=fuzzer)
endif()
