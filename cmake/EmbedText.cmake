# Gives a library the text of a file, as the C string `name`.
function(embed_text library name source)
  set(embed ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake)
  add_custom_command(OUTPUT ${name}.c
    COMMAND ${CMAKE_COMMAND} -DINPUT=${source} -DOUTPUT=${name}.c -DNAME=${name} -P ${embed}
    DEPENDS ${source} ${embed}
    VERBATIM)
  target_sources(${library} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/${name}.c)
endfunction()
