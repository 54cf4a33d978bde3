# The experiments behind docs/results.md. They expect a folder `data` laid out as docs/datasets.md
# describes. Run one with, for example:
#   semibci run baselines --configfile benchmarks/real_data.yaml

datasets:
  iv2a: {source: arrays, path: "data/iv2a/{subject}.npz", test_sessions: [E]}
  iv2b: {source: arrays, path: "data/iv2b/{subject}.npz", test_sessions: [4E, 5E]}

experiments:
  baselines:
    datasets: [iv2a, iv2b]
    methods:
      [csp_lda, svm, elm, h_elm, bls, ts_lr, ss_elm, hss_elm, safe_sselm, cr_sselm, gss_bls, lapsvm,
       linear_svm, smir, kernel_least_squares, label_spreading, self_training]
    ratios: [0.05, 0.2, 0.5, 1.0]
    window: [0.5, 3.5]
