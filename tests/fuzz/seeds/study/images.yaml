sigma: 1
P: [2, 3]
targets: all
cases:
  - patterns: {source: alphabet, size: 6×4, letters: "ABC", font: ./a.ttf, levels: continuous}
  - patterns: {source: file, path: [a.csv, ../b.h5], black: -1, white: 1, dataset: x}
