# The experiments behind docs/papers.md and docs/deep.md. They expect a folder `data` laid out as
# docs/datasets.md describes. Run one with, for example:
#   semibci run progressive --configfile benchmarks/papers.yaml --cores 2

datasets:
  iv2a: {source: arrays, path: "data/iv2a/{subject}.npz", test_sessions: [E]}
  iv2b: {source: arrays, path: "data/iv2b/{subject}.npz", test_sessions: [4E, 5E]}
  gestures: {source: arrays, path: "data/gestures/{subject}.npz"}
  waveform1: {source: table, path: data/tables/waveform.data}
  waveform2: {source: table, path: data/tables/waveform-+noise.data}
  uspst: {extends: uspst, path: data/tables/uspst.mat}
  coil20: {extends: coil20, path: data/tables/COIL20.mat}
  yale: {extends: yale, path: data/tables/Yale.mat}
  orl: {source: table, path: data/tables/ORL.mat, standardize: false}
leave_out: [iva, iiia, har1, har2]
