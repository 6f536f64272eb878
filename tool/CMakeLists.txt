file(GLOB sources CONFIGURE_DEPENDS *.c)
add_executable(cachefit ${sources})
target_link_libraries(cachefit PRIVATE stages)
target_compile_definitions(cachefit PRIVATE CACHEFIT_VERSION="${PROJECT_VERSION}")
set_target_properties(cachefit PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_custom_command(TARGET cachefit POST_BUILD
  COMMAND ${CMAKE_COMMAND} -E create_symlink cachefit ${PROJECT_BINARY_DIR}/cachefit-cc)
include(${PROJECT_SOURCE_DIR}/cmake/LateBinding.cmake)
bind_llvm_late(cachefit scan instrument join)
