methods:
  csp_lda:
    description: CSP and shrinkage LDA
    estimator: semibci.models.lda.ShrinkageLDA
  svm:
    description: Support vector machine with an RBF kernel
    estimator: sklearn.svm.SVC
  linear_svm:
    description: LapSVM without its graph
    estimator: semibci.LapSVM
    params: {gamma_i: 0}
  kernel_least_squares:
    description: SMIR without its information term
    estimator: semibci.SMIR
    params: {gamma: 0}
  elm:
    description: Extreme learning machine
    estimator: semibci.ELM
  linear_elm:
    description: ELM with a linear kernel
    extends: elm
    params: {kernel: linear, C: 0.03}
  h_elm:
    description: Hierarchical ELM
    estimator: semibci.HELM
  bls:
    description: Broad learning system
    estimator: semibci.BLS
  sae:
    description: Stacked autoencoder
    estimator: semibci.SAE
    deep: true
  fbcsp:
    description: Filter-bank CSP with mutual-information selection
    estimator: semibci.FBCSP
    input: filter_bank
    bank:
      bands: [[4, 8], [8, 12], [12, 16], [16, 20], [20, 24], [24, 28], [28, 32], [32, 36], [36, 40]]
  psrt:
    description: Phase-space features (a reconstruction)
    estimator: semibci.PSRT
    input: epochs
  ts_lr:
    description: Tangent space and logistic regression
    estimator: sklearn.linear_model.LogisticRegression
    input: tangent
    params: {max_iter: 1000}
  recentred_ts_lr:
    description: The same, recentred per session
    estimator: semibci.RecentredTangentLR
    input: covariances
    bank: &bank {bands: 5, windows: 2, whole: true}
    unlabelled_signals: true

  ss_elm:
    description: Semi-supervised ELM
    estimator: semibci.SSELM
    semi_supervised: true
    twin: elm
  hss_elm:
    description: Hierarchical semi-supervised ELM
    estimator: semibci.HSSELM
    semi_supervised: true
    twin: h_elm
  safe_sselm:
    description: SS-ELM with a risk term
    extends: ss_elm
    estimator: semibci.SafeSSELM
    stage: risk
  cr_sselm:
    description: SS-ELM with a risk from collaborative representation (a reconstruction)
    extends: safe_sselm
    estimator: semibci.CRSSELM
  gss_bls:
    description: BLS with pseudo-labels from an adaptive graph
    estimator: semibci.GSSBLS
    semi_supervised: true
    twin: bls
    stage: pseudo_label
  lapsvm:
    description: Laplacian SVM
    estimator: semibci.LapSVM
    semi_supervised: true
    twin: linear_svm
  smir:
    description: Squared-loss mutual information regularisation
    estimator: semibci.SMIR
    semi_supervised: true
    twin: kernel_least_squares
  label_spreading:
    description: scikit-learn's label spreading
    estimator: semibci.models.outside.LabelSpreading
    semi_supervised: true
    twin: csp_lda
  self_training:
    description: scikit-learn's self-training on ts_lr
    estimator: semibci.models.outside.SelfTraining
    input: tangent
    semi_supervised: true
    twin: ts_lr
  safe_tangent:
    description: Self-training in the tangent space with a supervised fallback
    estimator: semibci.SafeTangent
    input: covariances
    bank: *bank
    semi_supervised: true
    twin: recentred_ts_lr

  eegnet:
    description: EEGNet
    estimator: semibci.ProgressiveNet
    input: epochs
    resample: 128
    deep: true
    stage: pretrain
    params: {encoder: eegnet, label_estimation: false}
    when_reduced: {params: {steps_per_epoch: 3}}
  shallow_convnet: {description: Shallow ConvNet, extends: eegnet, params: {encoder: shallow_convnet}}
  deep_convnet: {description: Deep ConvNet, extends: eegnet, params: {encoder: deep_convnet}}
  progressive_eegnet:
    description: EEGNet with progressive pseudo-labels
    extends: eegnet
    semi_supervised: true
    twin: eegnet
    params: {label_estimation: true}
  progressive_shallow_convnet:
    description: Shallow ConvNet with progressive pseudo-labels
    extends: progressive_eegnet
    twin: shallow_convnet
    params: {encoder: shallow_convnet}
  progressive_deep_convnet:
    description: Deep ConvNet with progressive pseudo-labels
    extends: progressive_eegnet
    twin: deep_convnet
    params: {encoder: deep_convnet}
  maml_eegnet:
    description: EEGNet meta-trained on the other subjects
    estimator: semibci.MAMLNet
    input: epochs
    resample: 128
    deep: true
    stage: meta_train
    when_reduced: {params: {meta_steps: 100}}

  emg_eegnet: {description: EEGNet on EMG alone, extends: eegnet, input: emg}
  hybrid_eegnet:
    description: EEGNet on EEG and on EMG, without the fusion loss
    estimator: semibci.FusionNet
    input: eeg_emg
    resample: 128
    deep: true
    stage: pretrain
    params: {encoder: eegnet, omega4: 0}
    when_reduced: {params: {steps_per_epoch: 3}}
  hybrid_shallow_convnet:
    description: Shallow ConvNet on EEG and on EMG, without the fusion loss
    extends: hybrid_eegnet
    params: {encoder: shallow_convnet}
  hybrid_deep_convnet:
    description: Deep ConvNet on EEG and on EMG, without the fusion loss
    extends: hybrid_eegnet
    params: {encoder: deep_convnet}
  fusion_eegnet:
    description: EEG-EMG fusion with EEGNet
    extends: hybrid_eegnet
    semi_supervised: true
    twin: hybrid_eegnet
    params: {omega4: 3}
  fusion_shallow_convnet:
    description: EEG-EMG fusion with Shallow ConvNet
    extends: fusion_eegnet
    twin: hybrid_shallow_convnet
    params: {encoder: shallow_convnet}
  fusion_deep_convnet:
    description: EEG-EMG fusion with Deep ConvNet
    extends: fusion_eegnet
    twin: hybrid_deep_convnet
    params: {encoder: deep_convnet}
  fusion_eegnet_eeg:
    description: fusion_eegnet, tested on EEG alone
    extends: fusion_eegnet
    twin: eegnet
    params: {predict_from: eeg}
  fusion_eegnet_emg:
    description: fusion_eegnet, tested on EMG alone
    extends: fusion_eegnet
    twin: emg_eegnet
    params: {predict_from: emg}
  spectrum_correlation:
    description: Correlation of EEG and EMG power spectra (a reconstruction)
    estimator: semibci.CouplingClassifier
    input: eeg_emg
    params: {measure: spectrum_correlation}
  cross_association:
    description: Cross-correlation of EEG and EMG (a reconstruction)
    extends: spectrum_correlation
    aligned: true
    params: {measure: cross_association}
  coherence:
    description: EEG-EMG coherence (a reconstruction)
    extends: cross_association
    params: {measure: coherence}
  csp_erp:
    description: CSP and ERP features of EEG and EMG (a reconstruction)
    estimator: semibci.CSPERP
    input: eeg_emg
