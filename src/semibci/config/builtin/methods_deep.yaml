methods:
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
  supervised_bendr:
    description: BENDR's network without its self-supervised pretraining
    estimator: semibci.BENDRNet
    input: epochs
    resample: 256
    deep: true
    params: {pretrain_epochs: 0}
    when_reduced: {params: {steps_per_epoch: 3}}
  bendr:
    description: BENDR, pretrained on this dataset alone unless params.weights names its checkpoint
    extends: supervised_bendr
    semi_supervised: true
    twin: supervised_bendr
    params: {pretrain_epochs: 20}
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
