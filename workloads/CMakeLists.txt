set(workload_folder libexec/htmsim/workloads)

# Their instructions cost simulated time, so they are optimised in every kind of build.
add_compile_options(-O2)

add_library(workload_common STATIC
  common/memory.c common/options.c common/sync.c common/team.c common/tree.c common/verdict.c)
target_include_directories(workload_common PUBLIC .)
target_link_libraries(workload_common PUBLIC htmrt)

add_custom_target(workloads)

# htmsim_workload(NAME SUMMARY source...)
# Builds and installs a workload, and lists it in the index. The tests and the benchmark find it
# there. Its objects are a target of their own, so that tests can link them to a broken runtime.
function(htmsim_workload name summary)
  add_library(workload_${name}_objects OBJECT ${ARGN})
  target_compile_definitions(workload_${name}_objects PRIVATE WORKLOAD_SUMMARY="${summary}")
  target_link_libraries(workload_${name}_objects PUBLIC workload_common)

  add_executable(workload_${name})
  target_link_libraries(workload_${name} PRIVATE workload_${name}_objects)
  set_target_properties(workload_${name} PROPERTIES
    OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${workload_folder})
  install(TARGETS workload_${name} RUNTIME DESTINATION ${workload_folder})

  add_dependencies(workloads workload_${name})
  set_property(TARGET workloads APPEND PROPERTY NAMES ${name})
  set(index "${index}${name}\t${summary}\n" PARENT_SCOPE)
endfunction()

htmsim_workload(array-max "One section that reads more than the cache holds"
  array-max.c)
htmsim_workload(graph-update "Transactions on a few nodes of a graph, against one coarse lock"
  graph-update.c)
htmsim_workload(hash-table "A chained hash table, whose transactions open each node they pass"
  hash-table.c)
htmsim_workload(kmeans "K-means clustering, with short transactions on a few hot totals"
  kmeans.c)
htmsim_workload(ledger "Transfers in a ledger that can outgrow memory"
  ledger.c)
htmsim_workload(maze "A maze router whose longer transactions overflow the cache"
  maze/main.c maze/search.c)
htmsim_workload(mixed-contention "Short contended transactions among long independent ones"
  mixed-contention.c)
htmsim_workload(packets "Packet reassembly, with page faults on a mapped file"
  packets/main.c packets/capture.c)
htmsim_workload(reservations "A ticket office that allocates inside coarse transactions"
  reservations.c)
htmsim_workload(set "Lookups and updates in a search tree, with few conflicts"
  set.c)
htmsim_workload(vector-reduction "Additions to a vector, which show a transaction's fixed costs"
  vector-reduction/main.c vector-reduction/costs.c)

file(GENERATE OUTPUT ${PROJECT_BINARY_DIR}/${workload_folder}/index.tsv CONTENT "${index}")
install(FILES ${PROJECT_BINARY_DIR}/${workload_folder}/index.tsv DESTINATION ${workload_folder})
