# The experiments behind docs/results.md and docs/papers.md. They expect a folder `data` laid out
# as docs/datasets.md describes. Run one with, for example:
#   semibci run baselines --configfile benchmarks/real_data.yaml --cores 2

datasets:
  iv2a: {source: arrays, path: "data/iv2a/{subject}.npz", test_sessions: [E], subjects: [A01, A03, A05, A07, A09]}
  iv2b: {source: arrays, path: "data/iv2b/{subject}.npz", test_sessions: [4E, 5E]}
  gestures: {source: arrays, path: "data/gestures/{subject}.npz"}
  left_right:
    source: files
    path: data/mne_data/MNE-eegbci-data/files/eegmmidb/1.0.0/{subject}/{subject}{run}.edf
    subjects: [S001, S002, S003, S004, S005]
    runs: [R04, R08, R12]
    events: {left_hand: T1, right_hand: T2}
  fists_feet:
    extends: left_right
    subjects: [S001]
    runs: [R06, R10, R14]
    events: {fists: T1, feet: T2}
  waveform1: {source: table, path: data/tables/waveform.data}
  waveform2: {source: table, path: data/tables/waveform-+noise.data}
  uspst: {extends: uspst, path: data/tables/uspst.mat}
  coil20: {extends: coil20, path: data/tables/COIL20.mat}
  yale: {extends: yale, path: data/tables/Yale.mat}
  orl: {source: table, path: data/tables/ORL.mat, standardize: false}
leave_out: [iva, iiia, har1, har2]

methods:
  no_power_removal: {extends: safe_tangent, params: {remove_power: false}}
  no_drift_removal: {extends: safe_tangent, params: {drift_width: 0}}
  no_votes: {extends: safe_tangent, params: {n_rounds: 0}}
  no_fallback: {extends: safe_tangent, params: {fallback: false}}
  one_band: {extends: safe_tangent, bank: {bands: 1}, twin: one_band_twin}
  one_band_twin: {extends: recentred_ts_lr, bank: {bands: 1}}
  progressive_no_metric: {extends: progressive_eegnet, params: {omega2: 0}}
  progressive_no_balance: {extends: progressive_eegnet, params: {balance: false}}

experiments:
  headline:
    description: BCI Competition IV 2a, five subjects, training session to evaluation session
    datasets: [iv2a]
    methods: [csp_lda, hss_elm, safe_sselm, gss_bls, recentred_ts_lr, safe_tangent]
    ratios: [0.05, 0.1, 0.2, 0.5, 1.0]
  first_trials:
    extends: headline
    labelled: first
    repeats: 1
    methods: [csp_lda, recentred_ts_lr, safe_tangent]
  baselines:
    datasets: [iv2a, iv2b]
    methods:
      [csp_lda, svm, elm, h_elm, bls, ts_lr, ss_elm, hss_elm, safe_sselm, cr_sselm, gss_bls, lapsvm,
       linear_svm, smir, kernel_least_squares, label_spreading, self_training, recentred_ts_lr, safe_tangent]
    ratios: [0.05, 0.2, 0.5, 1.0]
    window: [0.5, 3.5]
  inductive:
    extends: baselines
    methods: [recentred_ts_lr, safe_tangent]
    ratios: [0.05, 0.2, 1.0]
    transductive: false
  online: {extends: inductive, online: true}
  ablation:
    extends: inductive
    transductive: true
    methods: [no_votes, no_power_removal, no_drift_removal, no_fallback, one_band]
  few_trials:
    datasets: [left_right, fists_feet]
    methods: [csp_lda, recentred_ts_lr, safe_tangent]
    ratios: [0.2, 0.5, 1.0]
    folds: 5
    repeats: 3
    window: [0.5, 2.5]

  csp_sees_all:
    extends: gss_bls_2019_tables
    datasets: [iv2a]
    methods: [bls, lapsvm, gss_bls]
    csp_labels: all

  deep:
    datasets: [iv2b]
    methods: [eegnet, progressive_eegnet]
    ratios: [0.2, 0.5]
    repeats: 3
    window: [0.5, 3.5]
  deep_inductive: {extends: deep, transductive: false}
  deep_all_labels: {extends: deep_inductive, methods: [eegnet], ratios: [1.0]}
  deep_ablation:
    extends: deep
    methods:
      [progressive_labels_only, progressive_no_sampling, progressive_hard_labels, progressive_no_metric,
       progressive_no_balance]
    ratios: [0.2]
  fusion:
    datasets: [gestures]
    methods:
      [eegnet, emg_eegnet, hybrid_eegnet, fusion_eegnet_eeg, fusion_eegnet_emg, fusion_eegnet,
       spectrum_correlation, csp_erp]
    ratios: [0.3, 0.6, 1.0]
    repeats: 1
    folds: 3
    transductive: false
    band: [4, 38]
    window: [0.5, 5.0]
    # One batch holds all 28 training trials, so fewer steps suffice.
    method_settings:
      eegnet: &brief {params: {steps_per_epoch: 3}}
      emg_eegnet: *brief
      hybrid_eegnet: *brief
      fusion_eegnet_eeg: *brief
      fusion_eegnet_emg: *brief
      fusion_eegnet: *brief
