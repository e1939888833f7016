# Six 12x12 shapes from a folder of images. Point `path` at your own: docs/patterns.md.
rule: [pseudoinverse, hebbian]
patterns:
  source: file
  path: patterns/shapes
  blur: 0.75
sigma: {from: 0.5, to: 2, step: 0.25}
trials: 20
save: [patterns, states, overlaps]
