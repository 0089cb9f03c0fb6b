//! Inference on coefficients that vary with time.
