add_executable(htmsim_bench EXCLUDE_FROM_ALL main.c timing.c)
target_link_libraries(htmsim_bench PRIVATE m)

get_target_property(names workloads NAMES)
add_custom_target(bench
  COMMAND htmsim_bench $<TARGET_FILE:htmsim> ${PROJECT_BINARY_DIR}/libexec/htmsim/workloads ${names}
  USES_TERMINAL VERBATIM)
add_dependencies(bench workloads)
