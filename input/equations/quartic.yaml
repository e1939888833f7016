# Does a term among four oscillators widen the pseudoinverse's basins?
dynamics: {model: quartic.py:quartic}
parameters: {strength: [0, 0.3, 1]}
patterns: {mapping: full-circle}
N: 100
C: 0.3
sigma: [0.75, 1, 1.25, 1.5]
threshold: 0.95
trials: 2
