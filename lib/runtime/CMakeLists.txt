# The libraries that users link. The tracer is built into the program by cmake/EmbedTracer.cmake.
file(GLOB placement CONFIGURE_DEPENDS placement/*.c)
add_library(cachefit_runtime STATIC ${placement})
target_include_directories(cachefit_runtime PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
set_target_properties(cachefit_runtime PROPERTIES
  OUTPUT_NAME cachefit EXPORT_NAME runtime POSITION_INDEPENDENT_CODE ON
  ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# Never linked: it gives the files the project's warnings, and the linter their compile commands.
file(GLOB scratchpad CONFIGURE_DEPENDS scratchpad/*.c)
add_library(scratchpad OBJECT ${scratchpad})
target_include_directories(scratchpad PRIVATE ${PROJECT_SOURCE_DIR}/include)

# Its own unwinder shares no lock with the program's.
file(GLOB colour CONFIGURE_DEPENDS colour/*.c)
add_library(cachefit-colour MODULE ${colour})
target_compile_options(cachefit-colour PRIVATE -fvisibility=hidden -fno-builtin)
target_link_libraries(cachefit-colour PRIVATE m ${CMAKE_DL_LIBS} -pthread -static-libgcc -Wl,-z,now)
set_target_properties(cachefit-colour PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
