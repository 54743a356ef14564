pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC htmsim_base PkgConfig::CMOCKA PkgConfig::JANSSON)
target_compile_definitions(test_support PUBLIC
  SOURCE_DIR="${PROJECT_SOURCE_DIR}"
  BUILD_DIR="${PROJECT_BINARY_DIR}"
  HTMSIM="${PROJECT_BINARY_DIR}/bin/htmsim"
  GUEST_DIR="${PROJECT_BINARY_DIR}/tests/guests")

# htmsim_test(NAME [SOURCES file...] [LIBRARIES target...])
# Builds test_NAME.c of the current folder, and registers it as FOLDER.NAME.
function(htmsim_test name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LIBRARIES" ${ARGN})
  get_filename_component(folder ${CMAKE_CURRENT_SOURCE_DIR} NAME)
  add_executable(test_${folder}_${name} test_${name}.c ${ARG_SOURCES})
  target_link_libraries(test_${folder}_${name} PRIVATE test_support ${ARG_LIBRARIES})
  add_test(NAME ${folder}.${name} COMMAND test_${folder}_${name})
  set_tests_properties(${folder}.${name} PROPERTIES TIMEOUT 240)
endfunction()

# htmsim_guest(NAME [SOURCES file...] [OPTIONS flag...] [LIBRARIES target...])
# Builds a program for the tests to simulate, as GUEST_DIR/NAME. The default source is
# guests/NAME.c. The options go to both the compiler and the linker.
function(htmsim_guest name)
  cmake_parse_arguments(ARG "" "" "SOURCES;OPTIONS;LIBRARIES" ${ARGN})
  if(NOT ARG_SOURCES)
    set(ARG_SOURCES guests/${name}.c)
  endif()
  add_executable(guest_${name} ${ARG_SOURCES})
  target_include_directories(guest_${name} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_compile_options(guest_${name} PRIVATE -pthread ${ARG_OPTIONS})
  target_link_options(guest_${name} PRIVATE -pthread ${ARG_OPTIONS})
  target_link_libraries(guest_${name} PRIVATE ${ARG_LIBRARIES})
  set_target_properties(guest_${name} PROPERTIES
    OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/guests)
endfunction()

file(GLOB suites CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(suite ${suites})
  get_filename_component(folder ${suite} DIRECTORY)
  add_subdirectory(${folder})
endforeach()
