foreach(name early_commits figures hle paging pleas)
  htmsim_guest(${name} OPTIONS -O1 -g -mrtm -mno-red-zone LIBRARIES htmrt)
  htmsim_test(${name})
endforeach()
