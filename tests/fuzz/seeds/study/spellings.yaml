name: "a study"
rule: [Hebb, pinv, Diederich-Opper II]
N: 3e1
C: {from: 0.1, to: 0.35, step: 0.1}
σ: {from: .5, to: '1.0', count: 2}
learning: &ridge {λ: 1e-6}
save: [patterns, states]
cases:
  - learning: {<<: *ridge, diagonal: keep}
  - {dynamics.integrator: rk4, dynamics: {steps_per_cycle: 10}}
