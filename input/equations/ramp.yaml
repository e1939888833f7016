# Does an injection that is turned on slowly help binary patterns?
dynamics: {model: ramp.py:ramp}
parameters: {peak: [0, 0.05, 0.2]}
patterns: {levels: 2}
N: 200
C: 0.4
sigma: [0.4, 0.6, 0.8, 1]
trials: 1
