# The prior of the covariates' effects.
#
# It is Zellner's (1986) g-prior: the effects are normal, with a covariance proportional to the
# inverse of the terms' own. So no choice of units, origins or contrasts changes a forecast. Taken
# from the data, that covariance would make the prior of a rare level nearly flat. It is taken from
# a balanced design instead, in which all levels are equally common.

# The matrix that turns effects with independent standard priors into those of the terms. Its
# columns are also uncorrelated in the data, which suits the sampler.
prior_basis <- function(design, frame, matrix, call) {
  sds <- apply(matrix, 2, stats::sd)
  factors <- qr(scale(matrix, scale = replace(sds, sds == 0, 1)), tol = 1e-9)
  refuse_collinear(colnames(matrix)[factors$pivot[-seq_len(factors$rank)]], call)
  root <- qr.R(factors) * sign(diag(qr.R(factors)))
  whitening <- backsolve(root, diag(sqrt(nrow(matrix)), ncol(matrix))) / sds
  if (!any(vapply(frame, is_discrete, NA))) {
    return(whitening)
  }
  balanced <- scale(balanced_terms(design, frame), scale = FALSE) %*% whitening
  axes <- eigen(crossprod(balanced) / nrow(balanced), symmetric = TRUE)
  whitening %*% sweep(axes$vectors, 2, sqrt(axes$values), `/`)
}

# A number with two values is a factor in all but name.
is_discrete <- function(column) {
  is.factor(column) || is.character(column) || NROW(unique(column)) == 2
}

# The terms of the fit's rows, repeated, with each discrete variable spread evenly over its values
# and independently of the rest. Multiples of the roots of primes do that without random numbers
# (a Kronecker sequence), and 4,096 of them balance the design to about a thousandth.
balanced_terms <- function(design, frame) {
  size <- nrow(frame) * ceiling(max(4096, 20 * length(design$centre)) / nrow(frame))
  balanced <- vec_slice(frame, rep_len(seq_len(nrow(frame)), size))
  discrete <- names(Filter(is_discrete, frame))
  steps <- sqrt(first_primes(length(discrete)))
  for (i in seq_along(discrete)) {
    column <- frame[[discrete[i]]]
    examples <- which(!duplicated(column))
    chosen <- examples[1 + floor(length(examples) * ((seq_len(size) * steps[i]) %% 1))]
    balanced[discrete[i]] <- vec_slice(frame[discrete[i]], chosen)
  }
  coded <- stats::model.matrix(design$terms, structure(balanced, terms = design$terms),
                               stretched_contrasts(design))
  coded[, -1, drop = FALSE]
}

# Each of many levels is rare even in a balanced design. Stretching their codes about their mean
# gives the difference of any two levels the prior that it has in a factor of two.
stretched_contrasts <- function(design) {
  stretch <- function(coding, levels) {
    codes <- if (is.character(coding)) get(coding, mode = "function")(levels) else coding
    codes + (sqrt(length(levels) / 2) - 1) * scale(codes, scale = FALSE)
  }
  factors <- names(design$levels)
  replace(design$contrasts, factors, Map(stretch, design$contrasts[factors], design$levels))
}

first_primes <- function(count) {
  primes <- integer()
  number <- 2L
  while (length(primes) < count) {
    primes <- c(primes, number[all(number %% primes > 0)])
    number <- number + 1L
  }
  primes
}
