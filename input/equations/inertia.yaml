# How long does retrieval take if the phases have a mass?
dynamics: {model: [kuramoto, inertia.py:inertia]}
parameters: {mass: [0.5, 2, 8]}
N: 200
C: 0.2
sigma: [0.5, 1, 1.25, 1.5]
measure: [time]
trials: 2
