htmsim_guest(litmus SOURCES guests/runner.c guests/tso.c guests/transactional.c
             OPTIONS -static -mrtm LIBRARIES htmrt)
target_include_directories(guest_litmus PRIVATE ${PROJECT_SOURCE_DIR}/src)
htmsim_test(outcomes)
