foreach(guest conflicts pipeline races rtm timing)
  htmsim_guest(${guest} OPTIONS -O1 -mrtm -mno-red-zone LIBRARIES htmrt)
endforeach()

htmsim_test(conflicts)
htmsim_test(pipeline)
htmsim_test(rtm)
htmsim_test(shortcuts)
htmsim_test(timing)
