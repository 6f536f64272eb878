# The libraries that users link. The tracer is built into the program by cmake/EmbedTracer.cmake.
file(GLOB placement CONFIGURE_DEPENDS placement/*.c)
add_library(cachefit_runtime STATIC ${placement})
target_include_directories(cachefit_runtime PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
set_target_properties(cachefit_runtime PROPERTIES
  OUTPUT_NAME cachefit EXPORT_NAME runtime POSITION_INDEPENDENT_CODE ON
  ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
