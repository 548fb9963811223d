#' @section Options:
#' * `mc.cores`: the default number of threads, 2 if unset. It changes no result.
#' * `markovrenewal.progress`: `FALSE` silences progress bars.
#' * `markovrenewal.max_bytes`: the largest table of draws to allocate, 2e9 bytes if unset.
#'
#' @keywords internal
#' @useDynLib markovrenewal, .registration = TRUE
#' @importFrom stats coef confint logLik nobs predict simulate vcov window
#' @importFrom rlang .data %||% %|% caller_env
"_PACKAGE"
