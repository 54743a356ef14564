htmsim_test(event_queue)
htmsim_test(map)
