htmsim_test(network LIBRARIES htmsim_memory)
htmsim_test(latency LIBRARIES htmsim_memory)
