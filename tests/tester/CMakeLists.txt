set(sources agent.c jobs.c machine.c main.c trial.c)

add_library(tester_objects OBJECT ${sources})
target_link_libraries(tester_objects PUBLIC htmsim_htm htmsim_observe)

add_executable(tester)
target_link_libraries(tester PRIVATE tester_objects)

add_executable(tester-sanitized ${sources})
target_link_libraries(tester-sanitized PRIVATE htmsim_htm_sanitized htmsim_observe_sanitized)
target_include_directories(tester-sanitized PRIVATE ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR}/runtime/include)
target_compile_options(tester-sanitized PRIVATE -O1 ${SANITIZER_OPTIONS})
target_link_options(tester-sanitized PRIVATE ${SANITIZER_OPTIONS})
set_target_properties(tester-sanitized PROPERTIES EXPORT_COMPILE_COMMANDS OFF)

htmsim_test(trials)
