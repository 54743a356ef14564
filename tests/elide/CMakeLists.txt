enable_language(CXX)
set(CMAKE_CXX_STANDARD 17)
add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:-O2;-Wall;-Wextra>")

htmsim_guest(elide_locks SOURCES guests/locks.c OPTIONS -mrtm LIBRARIES htmrt)
htmsim_guest(elide_conditions SOURCES guests/conditions.c OPTIONS -mrtm LIBRARIES htmrt)
htmsim_guest(elide_standard_library SOURCES guests/standard_library.cpp)
htmsim_guest(elide_stress SOURCES guests/stress.c OPTIONS -mrtm LIBRARIES htmrt)
htmsim_guest(elide_stress_fixed SOURCES guests/stress.c OPTIONS -mrtm -fno-PIE LIBRARIES htmrt)
target_link_options(guest_elide_stress_fixed PRIVATE -no-pie)

htmsim_guest(elide_blocks SOURCES guests/blocks.c OPTIONS -mrtm -fgnu-tm LIBRARIES htmrt)
htmsim_guest(elide_objects SOURCES guests/objects.cpp OPTIONS -fgnu-tm LIBRARIES htmrt)
# clang-tidy would refuse the option, so it gets its commands from a target that is never built.
set_target_properties(guest_elide_blocks guest_elide_objects PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
add_library(elide_guests_for_lint OBJECT EXCLUDE_FROM_ALL guests/blocks.c guests/objects.cpp)
target_include_directories(elide_guests_for_lint PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(elide_guests_for_lint PRIVATE htmrt)

htmsim_test(locks SOURCES playing.c)
htmsim_test(blocks SOURCES playing.c)
htmsim_test(designs)
htmsim_test(programs)
target_compile_definitions(test_elide_programs PRIVATE CMAKE="${CMAKE_COMMAND}")
