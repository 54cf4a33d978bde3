"""BENDR (Kostas, Aroca-Ouellette and Rudzicz 2021): its encoder, checkpoint and pretraining."""
