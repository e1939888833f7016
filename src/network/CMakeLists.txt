kuramem_module(network
  SOURCES all_pairs.c arrays.c build.c file.c frozen_cost.c function.c higher_order.c kinds.c
          on_graph.c recipe.c surrogate.c warnings.c
  USES base graph patterns coupling learn dynamics)
