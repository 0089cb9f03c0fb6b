# A forecast, an estimator and a process, each as one function.

slope_of <- function(y) cov(head(y, -1), tail(y, -1)) / var(head(y, -1))

# An AR(1) forecast, with a share of the slope's small-sample bias taken out.
corrected <- function(known, horizon, share) {
  past <- head(known$y, -1)
  later <- tail(known$y, -1)
  slope <- slope_of(known$y)
  slope <- slope + share * (1 + 3 * slope) / length(past)
  forecast <- tail(later, 1)
  for (step in seq_len(horizon)) forecast <- mean(later) + slope * (forecast - mean(past))
  forecast
}

# The slope of an AR(1): twice that of the whole sample, less the mean of its halves'.
jackknife <- function(sample) {
  y <- sample$y
  first <- seq_len(ceiling(length(y) / 2))
  whole <- slope_of(y)
  list(
    b1 = 2 * whole - (slope_of(y[first]) + slope_of(y[-first])) / 2,
    b1_se = sqrt(max(1 - whole^2, 0) / (length(y) - 1))
  )
}

# An AR(1) whose shocks switch between a deviation of 1 and of 3, about every 20 periods.
switching <- function(periods, rho) {
  total <- 200 + periods
  turbulent <- cumsum(runif(total) < 0.05) %% 2
  y <- stats::filter((1 + 2 * turbulent) * rnorm(total), rho, method = "recursive")
  list(y = tail(as.numeric(y), periods))
}
