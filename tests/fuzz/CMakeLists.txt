htmsim_guest(random_calls SOURCES guests/random_calls.c guests/call_table.c OPTIONS -static)
target_include_directories(guest_random_calls PRIVATE ${PROJECT_SOURCE_DIR}/src)

htmsim_test(inputs ONLY_SANITIZED SOURCES calls.c elf.c mutation.c settings.c LIBRARIES htmsim_linux)
