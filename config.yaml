# Add to this file, or keep your own and pass it with --configfile. It names only what it adds:
# `semibci list` shows what is built in, and docs/configuration.md describes every setting.

run: [demo] # built when no target is named

experiments:
  demo:
    description: >-
      Textbook brains, which flatter decoding without labels. The subject jaw hardly imagines, but
      clenches in one class.
    datasets: [simulated]
    subjects: {simulated: [S01, S02, S03, jaw]}
    methods:
      - csp_lda
      - elm
      - ss_elm
      - safe_sselm
      - bls
      - gss_bls
      - recentred_ts_lr
      - safe_tangent
      - guided_tangent
      - transfer_tangent
    ratios: [0, 0.2, 1.0] # labelled share of each class in the training part
    repeats: 2
    on_request: [eegnet, progressive_eegnet, hybrid_eegnet, fusion_eegnet]
    # Brief training keeps the demos short, and understates the deep methods.
    method_settings:
      eegnet: &brief {params: {steps_per_epoch: 1}}
      progressive_eegnet: *brief
      hybrid_eegnet: *brief
      fusion_eegnet: *brief

  demo_deep:
    extends: demo
    description: The deep methods, briefly trained on simulated EEG and EMG
    subjects: {simulated: [S01, S02, S03]}
    methods: [csp_lda, progressive_eegnet, fusion_eegnet]
    ratios: [0.2, 1.0]

# Your own recordings (`semibci inspect FILE` writes the dataset entry for you):
#
# datasets:
#   lab:
#     source: files
#     path: raw/{subject}/{session}/{run}.edf
#     events: {left_hand: T1, right_hand: T2}
#
# and under `experiments`:
#
#   mine:
#     datasets: [lab]
#     methods: [guided_tangent, csp_lda]
#     ratios: [0, 0.1, 0.2, 0.5, 1.0]
