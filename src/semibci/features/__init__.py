"""From signals to features: filters, covariances, CSP and the tangent space."""
