htmsim_test(quantity LIBRARIES htmsim_config)
htmsim_test(settings LIBRARIES htmsim_config)
htmsim_test(machine_file SOURCES loading.c LIBRARIES htmsim_config)
htmsim_test(properties SOURCES loading.c LIBRARIES htmsim_config)
