# Five rules on the black-and-white alphabet, at three sizes.
rule: [hebbian, storkey, diederich-opper-1, diederich-opper-2, pseudoinverse]
patterns:
  source: alphabet
  size: [7x6, 10x10, 22x22]
  levels: 2
sigma: {from: 0.25, to: 2.5, step: 0.25}
trials: 100
save: [patterns]
