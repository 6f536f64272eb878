pkg_check_modules(CHECK REQUIRED IMPORTED_TARGET check)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

# Each unit/NAME_test.c is a Check program; the other files there are shared by all of them.
file(GLOB unit_tests CONFIGURE_DEPENDS unit/*_test.c)
file(GLOB unit_support CONFIGURE_DEPENDS unit/*.c)
list(REMOVE_ITEM unit_support ${unit_tests})
add_library(unit_support STATIC ${unit_support})
target_link_libraries(unit_support PUBLIC stages cachefit_runtime PkgConfig::CHECK)
target_include_directories(unit_support PUBLIC ${PROJECT_SOURCE_DIR}/include)
foreach(source ${unit_tests})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE unit_support)
  add_test(NAME ${name} COMMAND ${name})
endforeach()

# Each cli/test_NAME.py drives the built program as a user would.
file(GLOB cli_tests CONFIGURE_DEPENDS cli/test_*.py)
foreach(source ${cli_tests})
  get_filename_component(name ${source} NAME_WE)
  add_test(NAME ${name} COMMAND Python3::Interpreter -B -m unittest ${name}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/cli)
  set_tests_properties(${name} PROPERTIES
    ENVIRONMENT "CACHEFIT=$<TARGET_FILE:cachefit>;CLANG=${CLANG}" TIMEOUT 600)
endforeach()
# The first mostly sleeps and the second is the longest, so neither should be left to run alone.
set_tests_properties(test_tune test_cases PROPERTIES COST 1000)
# Huge pages speed up its thousands of short runs of the compilers.
set_property(TEST test_cases APPEND PROPERTY ENVIRONMENT
             GLIBC_TUNABLES=glibc.malloc.hugetlb=1:glibc.malloc.top_pad=16777216)

# The placement library is tested under the sanitizers, and with an allocator that can be made to
# fail.
file(GLOB placement CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/lib/runtime/placement/*.c)
target_sources(placement_test PRIVATE ${placement})
target_compile_options(placement_test PRIVATE -g -fsanitize=address,undefined
                       -fno-sanitize-recover=all)
target_link_options(placement_test PRIVATE -fsanitize=address,undefined
                    LINKER:--wrap=mmap,--wrap=realloc,--wrap=calloc,--wrap=malloc)
