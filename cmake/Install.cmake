# The tracer, the pool header and the machine profiles are inside the program, so it can be moved.
include(GNUInstallDirs)

install(TARGETS cachefit cachefit-colour LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
install(FILES ${PROJECT_BINARY_DIR}/cachefit-cc TYPE BIN)
install(DIRECTORY include/cachefit TYPE INCLUDE)
install(FILES README.md LICENSE TYPE DOC)
install(DIRECTORY docs TYPE DOC)
install(FILES packaging/cachefit.bash RENAME cachefit
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)

add_custom_command(OUTPUT cachefit.1 DEPENDS cachefit scripts/make-man-page
  COMMAND ${PROJECT_SOURCE_DIR}/scripts/make-man-page $<TARGET_FILE:cachefit> cachefit.1)
add_custom_target(man_page ALL DEPENDS cachefit.1)
install(FILES ${PROJECT_BINARY_DIR}/cachefit.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

configure_file(packaging/cachefit.pc.in cachefit.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/cachefit.pc DESTINATION ${CMAKE_INSTALL_DATADIR}/pkgconfig)

install(TARGETS cachefit_runtime EXPORT cachefit INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT cachefit NAMESPACE cachefit:: FILE cachefitConfig.cmake
        DESTINATION ${CMAKE_INSTALL_DATADIR}/cmake/cachefit)

# LLVM's libraries need not be on the loader's path.
set_target_properties(cachefit PROPERTIES INSTALL_RPATH ${llvm_libdir})

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The cachefit project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "profile-guided struct layout for C, as source patches")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "clang-${llvm_major}, libclang1-${llvm_major}, libllvm${llvm_major}")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "linux-perf, valgrind")
include(CPack)
