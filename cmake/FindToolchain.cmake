# Finds one LLVM installation and takes libclang, LLVM-C and clang from it, so that the scanner
# and the traced build always agree. -DLLVM_CONFIG=/path/to/llvm-config picks another.
find_program(LLVM_CONFIG
  NAMES llvm-config-19 llvm-config-22 llvm-config-21 llvm-config-20 llvm-config-18 llvm-config-17
        llvm-config
  REQUIRED)
foreach(item version includedir libdir bindir)
  execute_process(COMMAND ${LLVM_CONFIG} --${item} OUTPUT_VARIABLE llvm_${item}
                  OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
endforeach()
if(llvm_version VERSION_LESS 17)
  message(FATAL_ERROR "LLVM 17 or newer is needed, and ${LLVM_CONFIG} is ${llvm_version}. "
                      "scripts/install-deps installs one.")
endif()
string(REGEX MATCH "^[0-9]+" llvm_major ${llvm_version})

find_library(LIBCLANG NAMES clang-${llvm_major} clang PATHS ${llvm_libdir} NO_DEFAULT_PATH REQUIRED)
find_library(LIBLLVM NAMES LLVM-${llvm_major} LLVM PATHS ${llvm_libdir} NO_DEFAULT_PATH REQUIRED)
find_program(CLANG NAMES clang PATHS ${llvm_bindir} NO_DEFAULT_PATH REQUIRED)
execute_process(COMMAND ${CLANG} -print-resource-dir OUTPUT_VARIABLE CLANG_RESOURCE_DIR
                OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)

add_library(libclang INTERFACE)
target_include_directories(libclang SYSTEM INTERFACE ${llvm_includedir})
target_link_libraries(libclang INTERFACE ${LIBCLANG})

add_library(llvm_c INTERFACE)
target_include_directories(llvm_c SYSTEM INTERFACE ${llvm_includedir})
target_link_libraries(llvm_c INTERFACE ${LIBLLVM})
