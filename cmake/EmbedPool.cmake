# Gives a library the text of the allocator, in `pool_header`, for patches to carry.
function(embed_pool library)
  set(source ${PROJECT_SOURCE_DIR}/include/cachefit/pool.h)
  set(embed ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake)
  add_custom_command(OUTPUT pool_header.c
    COMMAND ${CMAKE_COMMAND} -DINPUT=${source} -DOUTPUT=pool_header.c -DNAME=pool_header -P ${embed}
    DEPENDS ${source} ${embed}
    VERBATIM)
  target_sources(${library} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/pool_header.c)
endfunction()
