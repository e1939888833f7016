kuramem_module(learn
  SOURCES alter.c circularity.c diederich_opper_1.c diederich_opper_2.c distributed.c
          factor.c frozen_cost.c hebbian.c higher_order.c learn.c local.c diagnostics.c problem.c
          projector.c pseudoinverse.c rules.c settings.c storkey.c supplied.c
          surrogate.c sweeps.c threads.c
          graph/hermitian.c graph/rows.c graph/wiring.c
  USES base ranks graph coupling
  LIBRARIES km::SCALAPACK km::LAPACKE km::CBLAS ${CMAKE_DL_LIBS})
