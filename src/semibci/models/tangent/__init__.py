"""Linear models in the recentred tangent space of covariances."""
