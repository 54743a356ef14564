htmsim_guest(accounts_mutex SOURCES guests/accounts.c)
htmsim_guest(accounts_gnu_tm SOURCES guests/accounts.c OPTIONS -fgnu-tm -DWITH_GNU_TM)
# clang-tidy would refuse the option.
set_target_properties(guest_accounts_gnu_tm PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
htmsim_test(programs)
