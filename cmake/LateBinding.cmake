# Loading LLVM takes longer than many commands do, so the program loads it on the first call into
# it. The program defines a stub for each function that it uses, and the linker then drops the
# libraries as unneeded. On other processors, it is linked to them as usual.
function(bind_llvm_late target)
  if(NOT CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64 OR NOT CMAKE_OBJDUMP OR NOT CMAKE_NM)
    return()
  endif()
  foreach(library LIBCLANG LIBLLVM)
    execute_process(COMMAND ${CMAKE_OBJDUMP} -p ${${library}} OUTPUT_VARIABLE headers)
    if(NOT headers MATCHES "SONAME +([^\n]+)")
      return()
    endif()
    target_compile_definitions(${target} PRIVATE ${library}_NAME="${CMAKE_MATCH_1}")
  endforeach()
  set(script ${PROJECT_SOURCE_DIR}/scripts/make-stubs)
  list(TRANSFORM ARGN REPLACE ".+" "$<TARGET_FILE:\\0>" OUTPUT_VARIABLE archives)
  add_custom_command(OUTPUT stubs.c DEPENDS ${script} ${ARGN} VERBATIM
    COMMAND ${script} ${CMAKE_NM} stubs.c ${archives})
  target_sources(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/stubs.c)
  target_link_libraries(${target} PRIVATE ${CMAKE_DL_LIBS})
  target_link_options(${target} PRIVATE LINKER:--as-needed)
endfunction()
