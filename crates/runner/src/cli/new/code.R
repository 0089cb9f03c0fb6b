# A forecast function. It is called once for each replication and origin.

# An AR(1) whose slope is moved against its bias.
# `known` is a data frame of the series up to the origin.
forecast <- function(known, horizon, strength) {
  y <- known$y - mean(known$y)
  n <- length(y)
  slope <- sum(y[-1] * y[-n]) / sum(y[-n]^2)
  slope <- min(slope + strength * (1 + 3 * slope) / n, 1)
  mean(known$y) + slope^horizon * y[n]
}
