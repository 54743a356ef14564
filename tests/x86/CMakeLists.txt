htmsim_guest(run_cases SOURCES guests/run_cases.c guests/run_case.S OPTIONS -static LIBRARIES htmrt)
htmsim_test(random_code SOURCES generator.c operands.c LIBRARIES ${ZYDIS_LIBRARY})


htmsim_test(cpuid LIBRARIES htmsim_x86)
