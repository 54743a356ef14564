htmsim_guest(plants OPTIONS -O2 -g -mrtm LIBRARIES htmrt)
htmsim_guest(plants_unoptimised SOURCES guests/plants.c OPTIONS -O0 -g -mrtm LIBRARIES htmrt)
htmsim_guest(plants_static SOURCES guests/plants.c OPTIONS -O2 -g -mrtm -static LIBRARIES htmrt)
