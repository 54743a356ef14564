htmsim_guest(cli_probe SOURCES guests/probe.c LIBRARIES htmrt)
htmsim_guest(cli_region SOURCES guests/region.c LIBRARIES htmrt)

add_library(cli_test_support STATIC checks.c)
target_link_libraries(cli_test_support PUBLIC test_support)

foreach(name endings environment errors install output_file progress)
  htmsim_test(${name} LIBRARIES cli_test_support)
endforeach()
foreach(name listing statistics)
  htmsim_test(${name} LIBRARIES cli_test_support htmsim_observe)
endforeach()
target_compile_definitions(test_cli_install PRIVATE CMAKE="${CMAKE_COMMAND}")
htmsim_test(writers LIBRARIES htmsim_observe)
