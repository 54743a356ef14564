# The hot paths cross every layer.
include(CheckIPOSupported)
check_ipo_supported(RESULT has_ipo LANGUAGES C)
option(HTMSIM_LTO "Optimise across files" ${has_ipo})
set(CMAKE_INTERPROCEDURAL_OPTIMIZATION ${HTMSIM_LTO})

# htmsim_layer(NAME [FOLDERS folder...] USES library...)
# A library of the folder NAME, or of those folders. scripts/check-includes guards their order.
function(htmsim_layer name)
  cmake_parse_arguments(ARG "" "" "FOLDERS;USES" ${ARGN})
  add_library(htmsim_${name} STATIC)
  foreach(folder ${name} ${ARG_FOLDERS})
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.c ${folder}/*.S)
    target_sources(htmsim_${name} PRIVATE ${sources})
  endforeach()
  target_include_directories(htmsim_${name} PUBLIC . ${PROJECT_SOURCE_DIR}/runtime/include)
  target_link_libraries(htmsim_${name} PUBLIC ${ARG_USES})
endfunction()

htmsim_layer(base USES PkgConfig::JANSSON m)
target_include_directories(htmsim_base SYSTEM PUBLIC ${LIBBSD_HEADERS})
htmsim_layer(x86 USES htmsim_base ${ZYDIS_LIBRARY})
# The settings include those of the designs, and designs call the core, so these link as one.
htmsim_layer(machine FOLDERS config memory vm htm core USES htmsim_x86 PkgConfig::INIH)
htmsim_add_designs(htmsim_machine)
htmsim_layer(linux USES htmsim_machine PkgConfig::ELFUTILS supc++) # for its demangler
htmsim_layer(observe USES htmsim_machine)
htmsim_layer(sim FOLDERS debug USES htmsim_linux htmsim_observe)
htmsim_layer(study USES htmsim_observe PkgConfig::XXHASH)
htmsim_layer(explore USES htmsim_sim)

add_subdirectory(cli)
