add_executable(htmsim_bench EXCLUDE_FROM_ALL main.c subject.c targets.c timing.c)
target_link_libraries(htmsim_bench PRIVATE htmsim_base)

get_target_property(names workloads NAMES)
add_custom_target(bench
  COMMAND htmsim_bench $<TARGET_FILE:htmsim> ${PROJECT_BINARY_DIR}/libexec/htmsim/workloads ${names}
  USES_TERMINAL VERBATIM)
add_dependencies(bench workloads)

add_executable(htmsim_bench_study EXCLUDE_FROM_ALL study.c targets.c timing.c)
target_link_libraries(htmsim_bench_study PRIVATE htmsim_study)
add_custom_target(bench-study COMMAND htmsim_bench_study $<TARGET_FILE:htmsim> USES_TERMINAL VERBATIM)
add_dependencies(bench-study workloads)

add_executable(bench_crowds EXCLUDE_FROM_ALL crowds.c)
target_compile_options(bench_crowds PRIVATE -pthread)
target_link_options(bench_crowds PRIVATE -pthread -static)
add_executable(htmsim_bench_scaling EXCLUDE_FROM_ALL scaling.c targets.c timing.c)
target_link_libraries(htmsim_bench_scaling PRIVATE htmsim_base m)
add_custom_target(bench-scaling
  COMMAND htmsim_bench_scaling $<TARGET_FILE:htmsim> $<TARGET_FILE:bench_crowds>
  USES_TERMINAL VERBATIM)

add_executable(bench_events EXCLUDE_FROM_ALL events.c)
target_compile_options(bench_events PRIVATE -O2 -mrtm -pthread)
target_link_options(bench_events PRIVATE -pthread -static)
add_executable(htmsim_bench_speed EXCLUDE_FROM_ALL speed.c targets.c timing.c)
target_link_libraries(htmsim_bench_speed PRIVATE htmsim_base m)
