set(sources guests/runner.c guests/tso.c guests/transactional.c)
set(options -static -mrtm -I${PROJECT_SOURCE_DIR}/src)
htmsim_guest(litmus SOURCES ${sources} OPTIONS ${options} LIBRARIES htmrt)
htmsim_guest(litmus_unprotected SOURCES ${sources} ../workloads/guests/no_sections.c
             OPTIONS ${options} LIBRARIES htmrt)

htmsim_test(outcomes)
