# One static library per folder. USES names the folders that it may call; OUTSIDE names the
# outside libraries that only it may include.
function(add_stage name)
  cmake_parse_arguments(STAGE "" "" "USES;OUTSIDE" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${name}/*.c)
  if(NOT sources)
    return()
  endif()
  add_library(${name} STATIC ${sources})
  target_include_directories(${name} PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(${name} PUBLIC ${STAGE_USES} PRIVATE ${STAGE_OUTSIDE})
  target_link_libraries(stages INTERFACE ${name})
endfunction()

add_library(stages INTERFACE)
include(${PROJECT_SOURCE_DIR}/cmake/EmbedText.cmake)

add_stage(base USES PkgConfig::CJSON m)

add_stage(model USES base)
include(${PROJECT_SOURCE_DIR}/cmake/EmbedProfiles.cmake)
embed_profiles(model)

add_stage(scan USES model OUTSIDE libclang)
target_compile_definitions(scan PRIVATE CLANG_RESOURCE_DIR="${CLANG_RESOURCE_DIR}")

add_stage(instrument USES model OUTSIDE llvm_c)
include(${PROJECT_SOURCE_DIR}/cmake/EmbedTracer.cmake)
embed_tracer(instrument)
embed_text(instrument public_scratchpad_h ${PROJECT_SOURCE_DIR}/include/cachefit/scratchpad.h)
embed_text(instrument options_h ${CMAKE_CURRENT_SOURCE_DIR}/runtime/options.h)
foreach(file scratchpad.h table.h access.c heap.c host.c signals.c)
  string(REPLACE . _ name ${file})
  embed_text(instrument ${name} ${CMAKE_CURRENT_SOURCE_DIR}/runtime/scratchpad/${file})
endforeach()
find_program(GCC NAMES gcc PATHS /usr/bin NO_DEFAULT_PATH)
find_program(GCC NAMES gcc)
target_compile_definitions(instrument PRIVATE CLANG_PATH="${CLANG}" GCC_PATH="${GCC}")

add_stage(trace USES model OUTSIDE PkgConfig::ZSTD PkgConfig::ZLIB)

add_stage(join USES trace OUTSIDE PkgConfig::DW llvm_c)

add_stage(store USES model OUTSIDE PkgConfig::SQLITE PkgConfig::ZSTD)

add_stage(safety USES model)

add_stage(advise USES model)

add_stage(check USES advise scan)

add_stage(report USES model)
embed_text(report page_style ${CMAKE_CURRENT_SOURCE_DIR}/report/page.css)
add_stage(rewrite USES model scan)
embed_text(rewrite pool_header ${PROJECT_SOURCE_DIR}/include/cachefit/pool.h)
embed_text(rewrite groups_header ${PROJECT_SOURCE_DIR}/include/cachefit/groups.h)
add_stage(tune USES model rewrite)

add_subdirectory(runtime)
