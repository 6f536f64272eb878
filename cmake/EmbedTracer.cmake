# Gives a library the tracer as textual IR, in `tracer_ir`, for linking into users' object files.
function(embed_tracer library)
  set(source ${PROJECT_SOURCE_DIR}/lib/runtime/tracer.c)
  set(embed ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake)
  add_custom_command(OUTPUT tracer_ir.c
    COMMAND ${CLANG} -std=c11 -D_GNU_SOURCE -O2 -fPIC -fno-unroll-loops -fno-vectorize
            -fno-stack-protector -S -emit-llvm ${source} -o tracer.ll
    COMMAND ${CMAKE_COMMAND} -DINPUT=tracer.ll -DOUTPUT=tracer_ir.c -DNAME=tracer_ir -P ${embed}
    DEPENDS ${source} ${PROJECT_SOURCE_DIR}/lib/runtime/tracer.h
            ${PROJECT_SOURCE_DIR}/lib/runtime/stacks.h ${embed}
    VERBATIM)
  target_sources(${library} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/tracer_ir.c)

  # Never linked: it gives the tracer the project's warnings, and the linter its compile command.
  add_library(tracer OBJECT ${source})
endfunction()
